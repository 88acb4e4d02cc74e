import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { packageFile } from '../src/base/package.ts';
import * as library from '../src/index.ts';
import { ANNEX_TELEGRAM } from './support/lab.ts';
import { scratchDirectory } from './support/scratch.ts';

test('the package exports these values and no others', () => {
  expect(Object.keys(library).sort()).toEqual(['Rejection', 'formatDecimal', 'startLab']);
});

test("the manual's example runs, and its assertions hold", async () => {
  const [, example] = /```js\n(.*?)```/s.exec(readFileSync(packageFile('docs/library.md'), 'utf8'))!;
  const file = join(scratchDirectory(), 'example.mjs');
  writeFileSync(
    file,
    `${example.replace('smgw-emulator', packageFile('src/index.ts'))}\nexport const ended = lab.now();`,
  );
  expect((await import(file)).ended).toEqual(new Date('2026-01-05T10:00Z'));
});

test('a telegram of your own goes in, a disturbance and the bench act, and the directory goes with the lab', async () => {
  const lab = await library.startLab({ site: 'oms-annex', tapped: true });
  onTestFinished(() => lab.stop());
  const calm = lab.disturb({ link: 'wmbus', operator: 'drop' });
  await lab.sendTelegram(ANNEX_TELEGRAM);
  calm();
  await lab.sendTelegram(Buffer.from(ANNEX_TELEGRAM, 'hex'));
  expect(lab.summary()).toMatchObject({ readings: 1, rejected: 0, reports: { verified: 1 } });

  await lab.bench({ action: 'cables', cabling: 'bridged' });
  expect(await lab.status()).toMatchObject({ state: 'secure' });
  await expect(lab.apply([{ kind: 'meter', id: 'x' }])).rejects.toMatchObject({
    position: { field: 'profiles[0].id' },
  });
  await lab.stop();
  expect(existsSync(lab.dir)).toBe(false);
});

test("the meters page's example runs, and a meter that is cut off stands still", async () => {
  const [, example] = /```ts\n(.*?)```/s.exec(readFileSync(packageFile('docs/meters.md'), 'utf8'))!;
  const lab = await library.startLab({ site: { meters: [{ id: '1EMU0100000001', link: 'wmbus' }] } });
  onTestFinished(() => lab.stop());
  const meter = new Function('lab', `${example}return meter;`)(lab);
  meter.setSupply({ connected: false });
  const before = meter.read().values[0].raw;
  await lab.advance('2h');
  expect(meter.read().values[0].raw).toBe(before);
  expect(lab.summary().readings).toBe(0);
});
