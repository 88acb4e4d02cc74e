import { copyFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseAddress } from '../../../src/base/address.ts';
import { HOUR, MINUTE, SECOND } from '../../../src/base/time.ts';
import { restart, runSelfTest } from '../../../src/protocol/management/device.ts';
import { readSystemLog } from '../../../src/protocol/management/logs.ts';
import { ANNEX_TELEGRAM, testLab } from '../../support/lab.ts';
import { withFile } from '../store/rig.ts';
import { quietLab } from './rig.ts';

test('an undisturbed gateway takes meter data and passes its self-tests: at boot, every 4 hours and on request', async () => {
  const lab = await quietLab();
  await lab.radio(ANNEX_TELEGRAM);
  expect(lab.bench.status().leds).toMatchObject({ PWR: 'on', wMT: 'on', LMC: 'off' });
  await lab.clock.advance(9 * HOUR);
  expect(await lab.call(runSelfTest, {})).toMatchObject({ passed: true });
  const occasions = lab.textsOf('self-test.passed').map((text) => text.split(' ')[0]);
  expect(occasions).toEqual(['boot', 'periodic', 'periodic', 'requested']);
  expect([lab.summary().readings, lab.bench.status().leds.TLS]).toEqual([1, 'on']);
});

test.each([
  ['time-deviation', 'a clock 28 s fast', (bench) => bench.jump(28 * SECOND)],
  ['time-deviation', 'a clock ten years fast', (bench) => bench.jump(87_600 * HOUR)],
  ['time-deviation', 'a clock a day slow', (bench) => bench.jump(-24 * HOUR)],
  ['log-storage', 'a full system log', (bench) => bench.fillFlash('system-log')],
  ['calibration-log', 'a full calibration log', (bench) => bench.fillFlash('calibration-log')],
  ['meter-data-storage', 'full meter data storage', (bench) => bench.fillFlash('meter-data')],
  ['network-separation', 'swapped cables', (bench) => bench.cable('swapped')],
  ['network-separation', 'bridged cables', (bench) => bench.cable('bridged')],
  ['firmware', 'corrupt firmware at boot', (bench) => [bench.corruptFlash('firmware'), bench.powerCycle()][1]],
  [
    'store-integrity',
    'a corrupt profile at boot',
    (bench) => [bench.corruptFlash('configuration'), bench.powerCycle()][1],
  ],
])(
  'the secure state %s follows %s: the administrator is told and gets in, and no meter can',
  async (cause, _fault, make) => {
    const lab = await quietLab();
    await make(lab.bench);
    await lab.clock.advance(2 * MINUTE);
    expect(await lab.status()).toMatchObject({ state: 'secure', causes: [cause] });
    expect(lab.alarms('state.secure')).toHaveLength(1);
    expect((await lab.call(readSystemLog, {})).records.map((record) => record.event_type)).toContain('state.secure');
    await expect(lab.radio(ANNEX_TELEGRAM)).rejects.toMatchObject({ code: 'network.unreachable' });
    for (const name of ['hdlc', 'socks'] as const) {
      const dialled = lab.network.dial({ net: 'lmn', name }, parseAddress(lab.info.endpoints[name]));
      await expect(dialled).rejects.toMatchObject({ code: 'network.unreachable' });
    }
    expect([lab.summary().readings, lab.bench.status().leds.PWR]).toEqual([0, 'blinking']);
  },
);

test('only a restart ends a secure state, and only once the fault is gone', async () => {
  const lab = await quietLab();
  const restarted = async () => {
    await lab.clock.advance(MINUTE);
    await lab.call(restart, {});
    await lab.clock.advance(MINUTE);
    return (await lab.status()).state;
  };
  lab.bench.cable('bridged');
  expect(await restarted()).toBe('secure');
  lab.bench.repair();
  await lab.clock.advance(5 * HOUR);
  expect((await lab.status()).state).toBe('secure');
  expect(await restarted()).toBe('operational');
  await lab.radio(ANNEX_TELEGRAM);
  expect(lab.summary().readings).toBe(1);
});

const LOG_RECORD = "space = 'log/system' AND key = 2";
const READING = "serial = (SELECT min(serial) FROM records WHERE space GLOB 'metering/*/*')";

test.each([
  ['an edited log record', `UPDATE records SET body = zeroblob(length(body)) WHERE ${LOG_RECORD}`],
  ['a renumbered log record', `UPDATE records SET key = 'x' WHERE ${LOG_RECORD}`],
  ['a deleted log record', `DELETE FROM records WHERE ${LOG_RECORD}`],
  ['an edited reading', `UPDATE records SET body = zeroblob(length(body)) WHERE ${READING}`],
  ['a deleted reading', `DELETE FROM records WHERE ${READING}`],
])('%s fails the requested self-test and raises an alarm', async (_what, sql) => {
  const lab = await quietLab({ site: 'household', without: [] });
  await lab.clock.advance(HOUR);
  expect(withFile(lab.directory.storeFile, (database) => database.prepare(sql).run().changes)).toBe(1);
  const { checks } = await lab.call(runSelfTest, {});
  expect(checks.filter(({ passed }) => !passed)).toMatchObject([{ name: 'stored-data' }]);
  await lab.clock.advance(2 * MINUTE);
  expect(lab.alarms('store.integrity')).toHaveLength(1);
  expect((await lab.status()).causes).toEqual(['store-integrity']);
});

test('a flipped bit is found by the periodic self-test, and reported once', async () => {
  const lab = await quietLab();
  lab.bench.corruptFlash('calibration-log');
  await lab.clock.advance(13 * HOUR);
  expect(lab.alarms('store.integrity')).toMatchObject([{ message: expect.stringContaining('log/calibration') }]);
  expect(lab.alarms('self-test.failed')).toHaveLength(1);
});

test('firmware that goes bad in the flash is found by the periodic self-test', async () => {
  const lab = await quietLab();
  lab.bench.corruptFlash('firmware');
  await lab.clock.advance(5 * HOUR);
  expect((await lab.status()).causes).toEqual(['firmware']);
});

test('an older copy of the store is found at boot, even if the gateway never shut down in between', async () => {
  const lab = await quietLab();
  const { storeFile } = lab.directory;
  await lab.bench.powerOff();
  copyFileSync(storeFile, `${storeFile}.old`);
  await lab.bench.powerOn();
  await lab.clock.advance(25 * HOUR);
  await lab.bench.powerOff();
  copyFileSync(`${storeFile}.old`, storeFile);
  await lab.bench.powerOn();
  await lab.clock.advance(MINUTE);
  expect(lab.alarms('store.integrity')).toMatchObject([{ message: expect.stringContaining('rolled back') }]);
  expect((await lab.status()).causes).toEqual(['store-integrity']);
});

test.each([
  ['a store that is no database', ({ storeFile }) => writeFileSync(storeFile, 'x'.repeat(9000)), /store is damaged/],
  ['a store without its tables', ({ storeFile }) => withFile(storeFile, (db) => db.exec('DROP TABLE head')), /head/],
  ['a lost identity', ({ storeFile }) => withFile(storeFile, (db) => db.exec('DELETE FROM records')), /identity/],
  ['a damaged module', ({ moduleFile }) => writeFileSync(moduleFile, 'x'), /module/],
])('%s terminates the gateway, which says why', async (_what, damage, cause) => {
  const lab = await quietLab();
  await lab.bench.powerOff();
  damage(lab.directory);
  await lab.bench.powerOn();
  expect(lab.bench.status()).toMatchObject({ state: 'terminated', leds: { PWR: 'blinking', LMC: 'blinking' } });
  expect(lab.textsOf('gateway.terminated').join()).toMatch(cause);
  await lab.stop();
  await expect(testLab({ dir: lab.directory.path })).rejects.toMatchObject({ message: expect.stringMatching(cause) });
});

test('a failed security module ends in a secure state, and its alarm arrives after the repair', async () => {
  const lab = await quietLab();
  lab.bench.failModule();
  await lab.clock.advance(5 * HOUR);
  expect(lab.bench.status()).toMatchObject({ state: 'secure', causes: ['security-module'] });
  await lab.bench.powerCycle();
  expect(lab.bench.status().state).toBe('terminated');
  lab.bench.repair();
  await lab.bench.powerOn();
  await lab.clock.advance(MINUTE);
  expect([lab.bench.status().state, lab.alarms('state.secure').length]).toEqual(['operational', 1]);
});
