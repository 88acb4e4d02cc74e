import { expect, test } from 'vitest';
import { LabClock } from '../../../src/base/lab-clock.ts';
import { DAY, HOUR, MINUTE } from '../../../src/base/time.ts';
import { createAudit } from '../../../src/gateway/audit/audit.ts';
import { FLOOD } from '../../../src/gateway/audit/event.ts';
import { STARTED } from '../../../src/gateway/audit/events/system.ts';
import { LOG_RECORD_SCHEMAS } from '../../../src/gateway/audit/log-record.ts';
import { testStore } from '../store/rig.ts';

const START = Date.UTC(2026, 0, 1);

async function testAudit(calibrationRoom?: () => number) {
  const clock = new LabClock(START);
  const audit = createAudit((await testStore()).store, clock, 'GW', calibrationRoom);
  return { clock, audit, all: (log) => audit.read(log, { count: 1000 }).records };
}

test("evidence goes to the consumers concerned and to no other log, in each log's schema", async () => {
  const { audit, all } = await testAudit();
  audit.record(STARTED, { message: 'a\nb', consumers: ['ann', 'ann', undefined], evidence: '42 kWh' });
  expect(audit.logs()).toEqual(['calibration', 'consumer/ann', 'system']);
  expect(LOG_RECORD_SCHEMAS.consumer.array().parse(all('consumer/ann'))).toMatchObject([{ evidence: '42 kWh' }]);
  for (const log of ['system', 'calibration'] as const) {
    expect(LOG_RECORD_SCHEMAS[log].parse(all(log)[0]).message).not.toContain('\n');
  }
});

test('a flood is counted, not repeated, even if every event names another subject', async () => {
  const { audit, clock, all } = await testAudit();
  for (let n = 0; n < 5000; n++) audit.record({ ...STARTED, repeats: FLOOD }, { message: 'again', subject: `${n}` });
  await clock.advance(15 * MINUTE);
  expect(all('system').length).toBeLessThan(50);
  expect(all('system').reduce((sum, { count = 1 }) => sum + count, 0)).toBe(5000);
});

test('a log is read in pages, by time and from either end, and keeps its numbers as it ages', async () => {
  const { audit, clock } = await testAudit();
  for (let hour = 0; hour < 30; hour++, await clock.advance(HOUR)) audit.record(STARTED, { message: `${hour}` });
  const numbers = (query) => audit.read('system', query).records.map((record) => record.record_number);
  expect(audit.read('system', { count: 20 }).next).toBe(21);
  expect(numbers({ count: 9, fromTime: START + 2 * HOUR, toTime: START + 4 * HOUR })).toEqual([3, 4]);
  expect(numbers({ count: 2, newestFirst: true })).toEqual([30, 29]);
  expect(audit.logbook('system').deleteBefore(START + DAY, 5)).toBe(5);
  expect(audit.logbook('system').deleteBefore(START + 9 * DAY)).toBe(24);
  audit.record(STARTED, { message: 'next' });
  expect(numbers({ count: 9 })).toEqual([30, 31]);
});

test('the calibration log loses nothing, and ignores events once it is full', async () => {
  const { audit, all } = await testAudit(() => 2);
  for (const message of ['one', 'two', 'three']) audit.record(STARTED, { message });
  expect(() => audit.logbook('calibration').deleteBefore(Number.POSITIVE_INFINITY)).toThrow('nothing is deleted');
  expect(all('calibration').map(({ message }) => message)).toEqual(['one', 'two']);
  expect(all('system')).toHaveLength(3);
});
