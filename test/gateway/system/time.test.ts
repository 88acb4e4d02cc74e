import { expect, test } from 'vitest';
import { LabClock } from '../../../src/base/lab-clock.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../../src/base/time.ts';
import { Chassis } from '../../../src/gateway/system/chassis.ts';
import { DeviceClock } from '../../../src/gateway/system/time/device-clock.ts';
import { judgeSample } from '../../../src/gateway/system/time/rules.ts';
import { siteProfiles } from '../../../src/lab/site-profiles.ts';
import { restart } from '../../../src/protocol/management/device.ts';
import { readCalibrationLog } from '../../../src/protocol/management/logs.ts';
import { applyProfiles } from '../../../src/protocol/management/profiles.ts';
import { ANNEX_TELEGRAM } from '../../support/lab.ts';
import { quietLab } from './rig.ts';

test("a timer goes by the gateway's time, through drift and jumps", async () => {
  const trueTime = new LabClock(0);
  const clock = new DeviceClock(trueTime, new Chassis());
  const fired: number[][] = [];
  clock.at(1100 * SECOND, () => fired.push([clock.now(), trueTime.now()]));
  clock.adjust(99 * SECOND, { driftPpm: 1000 });
  await trueTime.advance(HOUR);
  expect(fired).toEqual([[1100 * SECOND, 1000 * SECOND]]);
});

test.each([
  [27_000, 0, 'good'],
  [-27_001, 0, 'deviating'],
  [25_000, 6000, 'uncertain'],
  [31_000, 6000, 'deviating'],
  [0, 27_001, 'uncertain'],
])('an offset of %i ms with a round trip of %i ms is %s', (offset, roundTrip, verdict) => {
  expect(judgeSample({ offset, roundTrip, serverError: 0, stratum: 1 })).toBe(verdict);
});

test.each(['tls', 'https'])('NTP over %s corrects a drift within the tolerance', async (ntpTransport) => {
  const lab = await quietLab();
  const administrator = siteProfiles(lab.directory).find(({ kind }) => kind === 'administrator');
  await lab.call(applyProfiles, { profiles: [{ ...administrator, ntpTransport }] } as never);
  lab.bench.drift(500);
  await lab.clock.advance(22 * HOUR + MINUTE);
  expect(lab.textsOf('time.synchronised').at(-1)).toContain('offset -19s800ms');
  expect(lab.textsOf('channel.opened').some((text) => text.startsWith('ntp'))).toBe(ntpTransport === 'tls');
  expect(Math.abs(lab.bench.status().offset)).toBeLessThan(50);
  expect(lab.bench.status().state).toBe('operational');
});

test('a drift past 3 % of 15 minutes reaches the calibration log, and a restart resumes with the right time', async () => {
  const lab = await quietLab();
  lab.bench.drift(1000);
  await lab.clock.advance(12 * HOUR);
  const { records } = await lab.call(readCalibrationLog, {});
  expect(records.find((record) => record.event_type === 'time.deviation')?.message).toMatch(/39s600ms fast/);
  expect(await lab.status()).toMatchObject({ causes: ['time-deviation'], timeValid: false });
  await lab.call(restart, {});
  await lab.clock.advance(MINUTE);
  expect(await lab.status()).toMatchObject({ state: 'operational', timeValid: true });
});

test('without an administrator the gateway meters from its real-time clock, also after a power cut', async () => {
  const lab = await quietLab({ without: ['admin', 'meters'] });
  await lab.bench.powerOff({ duration: 3 * DAY });
  await lab.clock.advance(4 * DAY);
  await lab.radio(ANNEX_TELEGRAM);
  expect(lab.summary().readings).toBe(1);
  expect(lab.textsOf('gateway.power-restored')).toHaveLength(1);
  expect(lab.textsOf('time.sync-overdue')).toHaveLength(1);
});

test.each([
  ['a flat battery', { duration: HOUR, flatBattery: true }],
  ['three weeks without power', { duration: 21 * DAY }],
])('after %s nothing is metered until the time source answers', async (_what, outage) => {
  const lab = await quietLab();
  lab.bench.unplug('wan');
  await lab.bench.powerOff(outage);
  await lab.clock.advance(outage.duration + MINUTE);
  await lab.radio(ANNEX_TELEGRAM);
  expect([lab.summary().readings, lab.bench.status().timeValid]).toEqual([0, false]);
  lab.bench.plug('wan');
  await lab.clock.advance(5 * MINUTE);
  await lab.radio(ANNEX_TELEGRAM);
  expect(lab.bench.status()).toMatchObject({ state: 'operational', timeValid: true, offset: 0 });
  expect([lab.summary().readings, lab.alarms('time.invalid').length]).toEqual([1, 1]);
});
