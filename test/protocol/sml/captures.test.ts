import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { smgw } from '../../support/cli.ts';
import { program, sharedData } from '../../support/outside.ts';
import { scratchDirectory } from '../../support/scratch.ts';

const expectedEntry = ({ obis_text, unit, scaler, status, type, raw, raw_as_encoded, val_time }) => ({
  obis: obis_text,
  unit: unit ?? undefined,
  scaler: scaler ?? undefined,
  status: status ?? undefined,
  [type === 'octets' ? 'hex' : 'raw']: raw ?? undefined,
  rawAsEncoded: raw_as_encoded,
  time: val_time?.value,
});

test("every real meter's capture gives libsml's values, and its broken stretches are refused", async (context) => {
  const captures = Object.entries(JSON.parse(readFileSync(sharedData(context, 'sml/expected.json'), 'utf8')));
  expect(captures.length).toBeGreaterThan(0);
  for (const [name, { size, files, not_complete }] of captures) {
    const { json, status } = await smgw(['decode', 'sml', '--json', sharedData(context, `sml/${name}`)]);
    const read = json()
      .filter(({ ok }) => ok)
      .map(({ offset, length, serverId, entries }) => [
        offset,
        length,
        serverId,
        entries.map(({ flags: _flags, time, ...entry }) => ({ ...entry, time: time?.seconds })),
      ]);
    expect(read, name).toEqual(files.map((f) => [f.offset, f.length, f.server_id, f.entries.map(expectedEntry)]));
    const refused = json().filter(({ ok, error }) => !ok && error.code !== 'sml.no-start');
    const place = ({ offset, length }) => [offset, length];
    expect(refused.map(place), name).toEqual(not_complete.map(place));
    expect(
      json().reduce((sum, { length }) => sum + length, 0),
      name,
    ).toBe(size);
    expect(status, name).toBe(not_complete.length > 0 ? 1 : 0);
  }
});

test('a capture reads the same as binary, as hex in any spelling and as a dump', async (context) => {
  const file = sharedData(context, 'sml/ITRON_OpenWay-3.HZ.bin');
  const hex = readFileSync(file).toString('hex');
  const spellings = [
    hex,
    `# my meter\r\n${hex.toUpperCase().replace(/../g, '$& ').replace(/.{48}/g, '$&\r\n')}`,
    Buffer.from(`\uFEFF${hex.replace(/../g, '0x$&, ')}`, 'utf16le'),
    execFileSync(program(context, 'od'), ['-Ax', '-tx1z', '-v', file]),
  ];
  const { stdout } = await smgw(['decode', 'sml', '--json', file]);
  for (const stdin of spellings) expect((await smgw(['decode', 'sml', '--json', '-'], { stdin })).stdout).toBe(stdout);
  expect((await smgw(['decode', 'sml', file])).stdout).toMatch(
    /1-0:1\.8\.0\*255 +[\d.]+ Wh {2}status 1C0104 \(basicMeter/,
  );
});

test('text that is not hex is a wrong file, with its line', async () => {
  const file = join(scratchDirectory(), 'capture.txt');
  writeFileSync(file, '1B1B1B1B\n0101O101\n');
  const { status, stderr } = await smgw(['decode', 'sml', file]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/capture.txt:2: .*"O"/)]);
});
