import { describe, expect, test } from 'vitest';
import { isNationalHoliday } from '../../../src/gateway/metering/engine/holidays.ts';
import { hasFlag, ptbStatus, statusWordOf } from '../../../src/protocol/status-word.ts';
import { byCode, METER, OTHER_METER, profileWith, rig } from './rig.ts';

const DAY_AND_NIGHT = {
  taf: 2,
  switches: [
    { at: '06:00', stage: 1 },
    { at: '22:00', stage: 2 },
  ],
};
const ONE_STAGE = { taf: 2, switches: [{ at: '00:00', stage: 1 }] };
const MARCH = 30 * 1440 - 60;

describe('status words', () => {
  test('an FNN word becomes what a real gateway shows for it', () => {
    expect(statusWordOf({ kind: 'fnn', bits: 0x001c3104 })).toBe('A0000000208C3800');
  });

  test.for([
    ['fnn', 0x004, 0],
    ['fnn', 0x204, 3],
    ['fnn', 0x404, 3],
    ['fnn', 0x20004, 4],
    ['oms', 0x00, 0],
    ['oms', 0x04, 1],
    ['oms', 0x08, 4],
  ] as const)('%s status %i has PTB status %i', ([kind, bits, ptb]) => {
    expect(ptbStatus(statusWordOf({ kind, bits }))).toBe(ptb);
  });
});

describe('capture', () => {
  test('the window is 1 % of the period, and a reading outside it is kept and marked', () => {
    const { read, all, evaluation, at } = rig({ taf: 7 });
    read(9 / 60, 1);
    read(15 + 10 / 60, 2);
    evaluation.advance(at(23));
    expect(all('slot').map(({ samples: [{ onTime, ptb }] }) => [onTime, ptb])).toEqual([
      [true, 0],
      [false, 2],
    ]);
  });

  test('of several readings the nearest stands for the target time', () => {
    const { read, all, evaluation, at } = rig({ taf: 7 });
    for (const minute of [9, 13, 16, 20]) read(minute, minute);
    evaluation.advance(at(23));
    expect(all('slot')).toMatchObject([{ target: at(15), samples: [{ captureTime: at(16) }] }]);
  });

  test('on capture, a reading at an arbitrary moment goes out at once, and only once', () => {
    const { read, all, evaluation, at } = rig({ taf: 7, send: 'on-capture' });
    read(8, '28504.27');
    expect(all('dispatch')).toMatchObject([
      { slots: [{ target: at(15), samples: [{ values: [{ raw: 2850427n }] }] }] },
    ]);
    evaluation.advance(at(60));
    expect(all('dispatch')).toHaveLength(1);
  });

  test('a meter that is read every minute gives one report for each target time', () => {
    const { read, all, at } = rig({ taf: 7, send: 'on-capture' });
    for (let minute = 0; minute <= 45; minute++) read(minute, minute);
    expect(all('dispatch').map(({ to }) => to)).toEqual([0, 15, 30, 45].map(at));
  });

  test('nothing is captured outside the validity', () => {
    const { series, all, at } = rig({
      taf: 7,
      validFrom: '2026-03-02T00:15+01:00',
      validUntil: '2026-03-02T00:45+01:00',
    });
    series(1, 2, 3, 4, 5);
    expect(all('slot').map(({ target }) => target)).toEqual([15, 30, 45].map(at));
    expect(all('dispatch')).toMatchObject([{ to: at(45) }]);
  });

  test('send times missed in an outage give one report', () => {
    const { read, all, evaluation, at } = rig({ taf: 7, send: '15m' });
    read(0, 1);
    evaluation.advance(at(1450));
    expect(all('dispatch').map(({ to }) => to)).toEqual([at(1440)]);
  });
});

describe('TAF 1', () => {
  test('one netted reading is sent at the end of the month', () => {
    const { read, all } = rig({ taf: 1, subtract: [OTHER_METER] });
    for (const minute of [0, 15, MARCH]) {
      read(minute, 1000 + minute);
      read(minute, '100.5', { meter: OTHER_METER });
    }
    expect(all('dispatch').map(({ registers }) => byCode(registers))).toEqual([{ '1.8.0': '44039.5' }]);
  });

  test('without a closing reading the last one is sent, and marked', () => {
    const { read, all, evaluation, at } = rig({ taf: 1 });
    read(15, 7);
    evaluation.advance(at(MARCH + 8));
    expect(ptbStatus(all('dispatch')[0].registers[0].status)).toBe(2);
  });
});

describe('TAF 2', () => {
  test.for([
    ['2026-03-29T00:00+01:00', 23, '28'],
    ['2026-10-25T00:00+02:00', 25, '36'],
  ] as const)('the day from %s has %i hours', ([start, hours, night]) => {
    const { series, snapshots } = rig({ ...DAY_AND_NIGHT, billingPeriod: 'day' }, start);
    series(...Array(hours * 4 + 1).keys());
    expect(byCode(snapshots('derived')[0].registers)).toEqual({
      '1.8.0': `${hours * 4}`,
      '1.8.1': '64',
      '1.8.2': night,
      '1.8.63': '0',
    });
    expect(snapshots('calculated').map(({ stage }) => stage)).toEqual([1, 2]);
  });

  test('a holiday is no workday', () => {
    const switches = [
      { at: '06:00', stage: 1, days: 'workday' },
      { at: '22:00', stage: 2 },
    ];
    const { series, registers } = rig({ taf: 2, switches, holidays: 'national' }, '2026-04-02T00:00+02:00');
    series(...Array(193).keys());
    expect(registers()).toMatchObject({ '1.8.1': '64', '1.8.2': '128' });
  });

  test('the moving holidays follow Easter', () => {
    const dates = ['2024-03-29', '2025-04-21', '2026-05-14', '2027-05-17', '2038-04-26', '2026-04-07'];
    expect(dates.map(isNationalHoliday)).toEqual([true, true, true, true, true, false]);
  });

  test('an invalid or late reading at a switch sends both neighbours to register 63', () => {
    const { read, registers, all } = rig(DAY_AND_NIGHT);
    read(345, 0);
    read(360, 999, { ptb: 3 });
    read(376, 15);
    read(390, 30);
    expect(registers()).toMatchObject({ '1.8.0': '30', '1.8.63': '30' });
    expect(all('booking')).toMatchObject([{ cause: 'stage-change', skipped: { mistimed: 1, invalid: 1 } }]);
  });

  test('registers start from zero in each billing period, and a gap across its start goes to 63', () => {
    const { read, registers, snapshots } = rig(ONE_STAGE);
    read(0, 100);
    read(MARCH - 15, 150);
    read(MARCH + 15, 157);
    expect(byCode(snapshots('derived')[0].registers)).toMatchObject({ '1.8.1': '50' });
    expect(registers()).toEqual({ '1.8.0': '7', '1.8.1': '0', '1.8.63': '7' });
  });

  test.for([
    [{ rollover: 5000 }, 4990, { '1.8.1': '15' }],
    [{}, 999_990, { '1.8.1': '15' }],
    [{}, 20, { '1.8.1': '0', '1.8.63': '-15' }],
    [{ rollover: 5000 }, 20, { '1.8.1': '0', '1.8.63': '-15' }],
  ] as const)('with %o, a fall from %i to 5 books %o', ([fields, before, expected]) => {
    const { series, registers } = rig({ ...ONE_STAGE, ...fields });
    series(before, 5);
    expect(registers()).toMatchObject(expected);
  });

  test('meters are booked only when all of them have a reading', () => {
    const { read, series, registers } = rig({ ...ONE_STAGE, meters: [METER, OTHER_METER] });
    read(0, 500, { meter: OTHER_METER });
    series(0, 10, 20);
    read(30, 503, { meter: OTHER_METER });
    expect(registers()).toMatchObject({ '1.8.1': '23' });
  });
});

test('TAF 3 books by the mean load, and a gap has none', () => {
  const { series, registers } = rig({ taf: 3, thresholds: [400, 2000] });
  series(0, 99, 199, 699, undefined, 710);
  expect(registers()).toEqual({ '1.8.0': '710', '1.8.1': '99', '1.8.2': '100', '1.8.3': '500', '1.8.63': '11' });
});

test('TAF 4 splits an advance exactly at each quota', () => {
  const { series, registers } = rig({ taf: 4, quotas: [100, 50] });
  series(1000, 1090, 1200);
  expect(registers()).toEqual({ '1.8.0': '200', '1.8.1': '100', '1.8.2': '50', '1.8.3': '50', '1.8.63': '0' });
});

test('TAF 5 follows its events', () => {
  const { series, registers, evaluation, at } = rig({ taf: 5, events: { peak: 2, normal: 1 } });
  evaluation.useCase.order(evaluation.state.rule, 2, at(15));
  evaluation.useCase.order(evaluation.state.rule, 1, at(45));
  series(0, 1, 11, undefined, 111, 1111);
  expect(registers()).toMatchObject({ '1.8.1': '1001', '1.8.2': '10', '1.8.63': '100' });
});

test('TAF 6 keeps only the start of each day, and sends nothing unasked', () => {
  const { series, all, at } = rig({ taf: 6, dayStart: '06:00' });
  series(...Array(193).keys());
  expect(all('slot').map(({ target }) => target)).toEqual([at(360), at(1800)]);
  expect(all('dispatch')).toEqual([]);
});

test('TAF 8 ranks the mean loads with their times', () => {
  const { series, registers, evaluation, at } = rig({ taf: 8, minima: 1, maxima: 2 });
  series(0, 100, 400, 410, undefined, 9000, 9200);
  expect(registers()).toEqual({ '1.3.1': '40.000', '1.6.1': '1200.000', '1.6.2': '800.000' });
  expect(evaluation.registers().map(({ captureTime }) => captureTime)).toEqual([45, 30, 90].map(at));
});

test('TAF 9 sends each value and keeps none', () => {
  const { read, all } = rig({ taf: 9 });
  for (const minute of [0, 1, 2]) read(minute, -3000, { obis: '1-0:16.7.0*255' });
  expect([all('dispatch').length, all('slot').length]).toEqual([3, 0]);
});

test('TAF 10 sends when a threshold is crossed either way, or the status changes', () => {
  const obis = '1-0:32.7.0*255';
  const { read, all, at } = rig({
    taf: 10,
    obis,
    thresholds: [{ obis, value: 253 }],
    onStatusChange: true,
    send: 'on-demand',
  });
  for (const [minute, volts] of [230, 254, 255, 240, 241].entries()) read(minute, volts, { obis });
  read(5, 241, { obis, status: 'A000000020003000' });
  expect(all('dispatch').map(({ to }) => to)).toEqual([1, 3, 5].map(at));
  expect(hasFlag(all('dispatch')[0].slots[0].samples[0].status, 'triggered')).toBe(true);
});

test('TAF 14 sends in blocks', () => {
  const { read, all } = rig({ taf: 14, send: '5m' });
  for (let minute = 1; minute <= 11; minute++) read(minute, minute);
  expect(all('dispatch').map(({ slots }) => slots.length)).toEqual([5, 5]);
});

test.for([
  [{ taf: 11 }, /1 to 10, or 14/],
  [{ taf: 7, registrationPeriod: '7m' }, /divide a day/],
  [{ taf: 7, route: 'administrator' }, /add a pseudonym/],
  [{ taf: 1, send: '15m' }, /one reading per billing period/],
  [{ taf: 3, thresholds: [5, 4] }, /lowest to the highest/],
  [{ ...ONE_STAGE, obis: '1-0:1.8.1' }, /untariffed/],
] as const)('the profile %o is refused', ([fields, cause]) => {
  expect(() => profileWith(fields)).toThrow(cause);
});
