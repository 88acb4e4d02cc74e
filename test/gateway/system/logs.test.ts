import { expect, test } from 'vitest';
import { parseAddress } from '../../../src/base/address.ts';
import { DAY, HOUR, MINUTE } from '../../../src/base/time.ts';
import { INTERFACE_BLOCKED } from '../../../src/gateway/audit/events/han.ts';
import { PARTS } from '../../../src/gateway/parts.ts';
import { readCalibrationLog, readSystemLog } from '../../../src/protocol/management/logs.ts';
import { applyProfiles } from '../../../src/protocol/management/profiles.ts';
import { ANNEX_TELEGRAM, START } from '../../support/lab.ts';
import { quietLab } from './rig.ts';

const oldest = async (lab, log) => Date.parse((await lab.call(log, { count: 1 })).records[0].datetime);

/** Lets time pass cheaply. */
async function sleepFor(lab, duration: number) {
  await lab.gateway.stop();
  await lab.clock.advance(duration);
  await lab.gateway.start();
}

test('the system log keeps its retention time and says so once, while the calibration log keeps everything', async () => {
  const lab = await quietLab();
  await lab.call(applyProfiles, { profiles: [{ kind: 'settings', systemLogDays: 31 }] });
  await lab.clock.advance(3 * DAY);
  await sleepFor(lab, 27 * DAY);
  await lab.clock.advance(DAY);
  expect(await oldest(lab, readSystemLog)).toBe(START);
  await lab.clock.advance(2 * DAY);
  expect(await oldest(lab, readSystemLog)).toBeGreaterThan(START + DAY);
  expect(await oldest(lab, readSystemLog)).toBeLessThanOrEqual(lab.clock.now() - 31 * DAY);
  expect(await oldest(lab, readCalibrationLog)).toBe(START);
  expect(lab.alarms('log.retention-elapsed')).toHaveLength(1);
});

test('a log past 80 % raises one alarm, and the gateway works on', async () => {
  const lab = await quietLab();
  lab.bench.fillFlash('calibration-log', 0.85);
  await lab.clock.advance(9 * HOUR);
  expect(lab.alarms('storage.low')).toMatchObject([{ message: 'the calibration log has taken 85 % of its space' }]);
  expect(lab.bench.status().state).toBe('operational');
});

test('a full system log overwrites what is older than 31 days', async () => {
  const lab = await quietLab();
  await lab.clock.advance(3 * DAY);
  await sleepFor(lab, 40 * DAY);
  lab.bench.fillFlash('system-log', 1 - lab.summary().logs.system / 1e6 + 5e-6);
  await lab.clock.advance(MINUTE);
  expect(lab.alarms('log.overwritten')).toHaveLength(1);
  expect((await lab.call(readSystemLog, { count: 1 })).records[0].record_number).toBeGreaterThan(5);
  expect(lab.bench.status().state).toBe('operational');
});

test('the gateway stops with the last record that its calibration log can hold', async () => {
  const lab = await quietLab();
  const room = lab.summary().logs.calibration + 2;
  lab.bench.fillFlash('calibration-log', 1 - room / 1e5);
  await lab.clock.advance(8 * HOUR);
  expect(lab.bench.status().state).toBe('operational');
  await lab.clock.advance(DAY);
  expect([lab.bench.status().causes, lab.summary().logs.calibration]).toEqual([['calibration-log'], room]);
});

test('the fifth replay and the fifth bad wake-up in an hour each raise one alarm', async () => {
  const lab = await quietLab();
  const subjects = async (times: number) => {
    await lab.radio(...Array(times).fill(ANNEX_TELEGRAM));
    for (let n = 0; n < times; n++) {
      await lab.network.send({ net: 'wan', name: 'wakeup' }, parseAddress(lab.info.endpoints.wakeup), Buffer.of(n));
    }
    await lab.clock.advance(MINUTE);
    return lab.alarms('violation.suspected').map((alarm) => alarm.subject_identity);
  };
  await lab.radio(ANNEX_TELEGRAM);
  expect(await subjects(4)).toEqual([]);
  await lab.clock.advance(HOUR);
  expect(await subjects(4)).toEqual([]);
  expect(await subjects(1)).toEqual(['IF_GW_MTR', 'IF_GW_WAN']);
  expect(await subjects(20)).toHaveLength(2);
});

test('the third blocking of the consumer interface in a day raises an alarm', async () => {
  let block = () => {};
  const start = ({ audit }) => {
    block = () => audit.record(INTERFACE_BLOCKED, { message: 'blocked' });
  };
  const lab = await quietLab({ assembly: { parts: [...PARTS, { name: 'blocker', start }] } });
  for (const alarms of [0, 0, 1]) {
    block();
    await lab.clock.advance(HOUR);
    expect(lab.alarms('violation.suspected')).toHaveLength(alarms);
  }
});
