import { fromBerlin, toBerlin } from '../../../base/berlin.ts';
import { addDecimals, type Decimal, subtractDecimals } from '../../../base/decimal.ts';
import { type Obis, obisGroups } from '../../../base/obis.ts';
import { DAY, MINUTE, parseDuration, SECOND } from '../../../base/time.ts';
import { UNIT } from '../../../base/units.ts';
import type { ListedValue } from '../../../protocol/billing-xml/value-list.ts';
import { hasFlag } from '../../../protocol/status-word.ts';
import { gridOf, sinceMidnight } from '../../metering/engine/grid.ts';
import type { Period } from '../../metering/engine/outcome.ts';
import { meterHistory, meterIds, pointsWith, timeOf } from '../meters.ts';
import type { ConsumerView } from '../views.ts';

export const RANGES = ['day', 'week', 'month', 'year'] as const;

export type Range = (typeof RANGES)[number];

const COUNTING_UNITS: readonly number[] = [UNIT.Wh, UNIT.varh, UNIT.VAh, UNIT.J, UNIT.m3, UNIT['m3(n)'], UNIT.kg];

/** A register that counts up, so that its differences are consumption. */
export interface Counter {
  readonly meter: string;
  readonly obis: Obis;
  readonly unit: number;
  /** Milliseconds between its values. */
  readonly resolution: number;
  /** Milliseconds after midnight. */
  readonly dayStart: number;
}

export interface Share extends Period {
  /** Missing without two readings in the period. */
  readonly amount?: Decimal;
  readonly partial: boolean;
}

export interface Consumption extends Period {
  readonly total: Decimal | undefined;
  readonly shares: readonly Share[];
}

export function countersOf(view: ConsumerView): Counter[] {
  const counters = meterIds(view).flatMap((meter) =>
    pointsWith(view, meter)
      .filter(({ databases }) => databases.includes('daily'))
      .flatMap((point) =>
        point
          .latest('origin')
          .filter(
            ({ owner, obis, unit }) => owner === meter && COUNTING_UNITS.includes(unit) && obisGroups(obis)[4] === 0,
          )
          .map(({ obis, unit }) => ({
            meter,
            obis,
            unit,
            resolution: point.profile.taf === 6 ? DAY : parseDuration(point.profile.registrationPeriod),
            dayStart: sinceMidnight(point.profile.dayStart),
          })),
      ),
  );
  return counters.filter(
    (counter) => counters.find(({ meter, obis }) => meter === counter.meter && obis === counter.obis) === counter,
  );
}

/** What was consumed in the day, week, month or year that holds the instant `within`. */
export function consumptionOf(view: ConsumerView, counter: Counter, range: Range, within: number): Consumption {
  const bounds = boundsOf(counter, range, within);
  const [from = within, to = within] = [bounds[0], bounds.at(-1)];
  const values = valuesOf(view, counter, range, { from, to });
  const shares = bounds.slice(1).map((end, index): Share => {
    const start = bounds[index] ?? from;
    const inside = values.filter((value) => timeOf(value) >= start && timeOf(value) <= end);
    const times = inside.map(timeOf);
    return { from: start, to: end, amount: advanceOf(inside), partial: times[0] !== start || times.at(-1) !== end };
  });
  return { from, to, total: advanceOf(values), shares };
}

function boundsOf({ resolution, dayStart }: Counter, range: Range, within: number): number[] {
  const { year, month, day, weekday } = toBerlin(gridOf(DAY, dayStart).floor(within));
  const startOf = (month: number, day: number): number => fromBerlin({ year, month, day, second: dayStart / SECOND });
  const series = (length: number, at: (index: number) => number): number[] =>
    Array.from({ length: length + 1 }, (_, index) => at(index));
  if (range === 'year') return series(12, (index) => startOf(index + 1, 1));
  if (range === 'week') return series(7, (index) => startOf(month, day - weekday + 1 + index));
  if (range === 'month')
    return series(new Date(Date.UTC(year, month, 0)).getUTCDate(), (index) => startOf(month, index + 1));
  const steps = gridOf(Math.max(resolution, 15 * MINUTE), dayStart);
  const bounds = [];
  for (let time = startOf(month, day); time <= startOf(month, day + 1); time = steps.next(time)) bounds.push(time);
  return bounds;
}

/** Longer ranges need only the daily values, and the first and last one for the days that have begun or not ended. */
function valuesOf(view: ConsumerView, { meter, obis }: Counter, range: Range, { from, to }: Period): ListedValue[] {
  const read = (database: 'origin' | 'daily', start: number, end: number): readonly ListedValue[] =>
    meterHistory(view, meter, database, { from: Math.max(start, from) - 1, to: Math.min(end, to) }).find(
      (list) => list.obis === obis,
    )?.values ?? [];
  if (range === 'day') return read('origin', from, to).filter(isMeasured);
  const points = pointsWith(view, meter);
  const first = Math.min(...points.map((point) => point.from));
  const last = Math.max(...points.map((point) => Math.min(point.to ?? view.now(), view.now())));
  return [...read('origin', first, first + DAY), ...read('daily', from, to), ...read('origin', last - DAY, last)]
    .filter(isMeasured)
    .sort((a, b) => timeOf(a) - timeOf(b));
}

/** Neither invalid nor repeated in place of a missing reading. */
function isMeasured({ ptb, status }: ListedValue): boolean {
  return ptb < 3 && !(hasFlag(status, 'noValueInWindow') && hasFlag(status, 'notForBilling'));
}

/** A step back, as when a meter starts again from zero, adds nothing. */
function advanceOf(values: readonly ListedValue[]): Decimal | undefined {
  if (new Set(values.map(timeOf)).size < 2) return undefined;
  const steps = values.map((value, index) => subtractDecimals(value, values[index - 1] ?? value));
  return steps.filter(({ raw }) => raw >= 0n).reduce(addDecimals);
}
