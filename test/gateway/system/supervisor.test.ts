import { expect, onTestFinished, test } from 'vitest';
import { parseAddress } from '../../../src/base/address.ts';
import { after } from '../../../src/base/clock.ts';
import { InputError } from '../../../src/base/rejection.ts';
import { socketNetwork } from '../../../src/base/sockets.ts';
import { HOUR, MINUTE, SECOND } from '../../../src/base/time.ts';
import { PARTS } from '../../../src/gateway/parts.ts';
import { ANNEX_TELEGRAM } from '../../support/lab.ts';
import { quietLab } from './rig.ts';

const failingAfter = (delay: number) => ({
  parts: [...PARTS, { name: 'frail', start: ({ clock }) => void after(clock, delay, () => JSON.parse('{')) }],
});

test('every part comes back after a crash, and the administrator hears of each', async () => {
  const lab = await quietLab();
  const { parts } = lab.bench.status();
  for (const { name } of parts) {
    lab.bench.crash(name);
    await lab.clock.advance(2 * SECOND);
  }
  expect(lab.bench.status()).toMatchObject({ state: 'operational', parts });
  expect(lab.alarms('part.restarted').map((alarm) => alarm.subject_identity)).toEqual(parts.map(({ name }) => name));
  await lab.radio(ANNEX_TELEGRAM);
  expect(lab.summary().readings).toBe(1);
});

test('a part that keeps failing ends in a secure state', async () => {
  const lab = await quietLab({ assembly: failingAfter(SECOND) });
  await lab.clock.advance(HOUR);
  expect(lab.alarms('part.restarted')).toHaveLength(5);
  expect(await lab.status()).toMatchObject({ state: 'secure', causes: ['part-failure'] });
});

test('a part that fails now and then is restarted each time', async () => {
  const lab = await quietLab({ assembly: failingAfter(59 * MINUTE) });
  await lab.clock.advance(8 * HOUR);
  expect([lab.alarms('part.restarted').length, lab.bench.status().state]).toEqual([8, 'operational']);
});

test("a port in use is the user's to mend at the first start, and a failing part at a later one", async () => {
  const lab = await quietLab();
  await lab.bench.powerOff();
  const address = parseAddress(lab.info.endpoints.wmbus);
  const squatter = await socketNetwork().listen({ net: 'lmn', name: 'other' }, address, () => {});
  onTestFinished(() => squatter.close());
  await lab.bench.powerOn();
  await lab.clock.advance(MINUTE);
  expect(lab.bench.status().causes).toEqual(['part-failure']);
  await lab.stop();
  const failure = await quietLab({ dir: lab.directory.path, ports: 'default' }).catch((error) => error);
  expect([failure instanceof InputError, failure.code]).toEqual([true, 'network.listen']);
});
