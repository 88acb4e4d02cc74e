import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { smgw } from '../../../support/cli.ts';
import { scratchDirectory } from '../../../support/scratch.ts';

function play(times: string[], ...flags: string[]) {
  const file = join(scratchDirectory(), 'load.csv');
  const rows = times.map((time) => `31.03.2024 ${time};0,25`);
  writeFileSync(file, ['Lastgang', 'Zeit;Verbrauch (kWh)', ...rows].join('\r\n'));
  return smgw(['meter', '--id', '1EMU0100000001', '--load', file, '--speed', 'max', '--for', '1m', ...flags]);
}

test.for([
  ['01:45', '02:00', '02:15'],
  ['01:00', '02:00', '03:00'],
])('rows for %s, %s and %s on the night of the clock change need a zone, and are told so', async (times) => {
  const stderr = expect.stringMatching(/from 02:00 to 03:00.*zone.* cet.*delete/);
  expect(await play(times)).toMatchObject({ status: 2, stderr });
  expect(await play(times, '--zone', 'cet')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^[0-9A-F]+$/m),
  });
});
