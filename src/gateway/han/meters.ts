import { berlinOffset } from '../../base/berlin.ts';
import type { Decimal } from '../../base/decimal.ts';
import type { Obis } from '../../base/obis.ts';
import { DAY, formatInstant, HOUR, parseDuration } from '../../base/time.ts';
import { UNIT, unitSymbol } from '../../base/units.ts';
import type { ListedValue, ValueList } from '../../protocol/billing-xml/value-list.ts';
import type { UsagePoint } from '../metering/consumer-data.ts';
import type { Period } from '../metering/engine/outcome.ts';
import type { ConsumerView } from './views.ts';

// Metering files its values by evaluation profile. People, and two of the three makers, ask by meter.

/** The consumer's meters: those in use first, and electricity before gas, since clients take the first one. */
export function meterIds(view: ConsumerView): string[] {
  const points = view.usagePoints();
  const metersOf = (running: boolean): string[] =>
    points
      .filter(({ state }) => (state === 'running') === running)
      .flatMap(({ meters }) => meters)
      .sort();
  return [...new Set([...metersOf(true), ...metersOf(false)])];
}

/** The consumer's usage points with this meter, the one with the finest history first. */
export function pointsWith(view: ConsumerView, meter: string): UsagePoint[] {
  const period = ({ profile }: UsagePoint): number => parseDuration(profile.registrationPeriod);
  const isSeries = ({ profile }: UsagePoint): number => Number(profile.taf === 7);
  return view
    .usagePoints()
    .filter(({ meters }) => meters.includes(meter))
    .sort((a, b) => isSeries(b) - isSeries(a) || period(a) - period(b));
}

/** A meter's original values, put together from all of the consumer's usage points. */
export function meterHistory(
  view: ConsumerView,
  meter: string,
  database: 'origin' | 'daily',
  period: Period,
): ValueList[] {
  const lists = pointsWith(view, meter)
    .filter(({ databases }) => databases.includes(database))
    .flatMap((point) => point.values(database, period))
    .filter(({ owner }) => owner === meter);
  const merged = new Map<Obis, { readonly list: ValueList; readonly byTime: Map<number, ListedValue> }>();
  for (const list of lists) {
    const entry = merged.get(list.obis) ?? { list, byTime: new Map() };
    merged.set(list.obis, entry);
    for (const value of list.values) if (!entry.byTime.has(timeOf(value))) entry.byTime.set(timeOf(value), value);
  }
  return [...merged.values()].map(({ list, byTime }) => ({
    ...list,
    values: [...byTime.values()].sort((a, b) => timeOf(a) - timeOf(b)),
  }));
}

export function timeOf(value: ListedValue): number {
  return value.targetTime ?? value.captureTime;
}

/** The values of all lists that stand for one time. */
export interface Moment {
  readonly time: number;
  readonly values: (ListedValue & Omit<ValueList, 'values'>)[];
}

/** Lists turned into rows, oldest first. */
export function momentsOf(lists: readonly ValueList[]): Moment[] {
  const moments = new Map<number, Moment>();
  for (const { values, ...channel } of lists) {
    for (const value of values) {
      const moment = moments.get(timeOf(value)) ?? { time: timeOf(value), values: [] };
      moment.values.push({ ...channel, ...value });
      moments.set(moment.time, moment);
    }
  }
  return [...moments.values()].sort((a, b) => a.time - b.time);
}

/** Whether a period runs forwards for at most `days`. Berlin's calendar counts too: its October has one hour more. */
export function spansAtMost(days: number, { from, to }: Period): boolean {
  return from <= to && to - from <= days * DAY + Math.max(berlinOffset(from) - berlinOffset(to), 0);
}

const IN_THOUSANDS: readonly number[] = [UNIT.Wh, UNIT.varh, UNIT.VAh];

/** A value in the unit of a meter's display: kWh for Wh. */
export function displayed({ raw, scaler }: Decimal, unit: number): Decimal & { readonly symbol: string } {
  if (IN_THOUSANDS.includes(unit)) return { raw, scaler: scaler - 3, symbol: `k${unitSymbol(unit)}` };
  return { raw, scaler, symbol: unit === UNIT.count ? '' : unitSymbol(unit) };
}

/** `1-0:1.8.0`, without the usual `*255`. */
export function shortObis(obis: Obis): string {
  return obis.replace(/\*255$/, '');
}

/** `2026-07-01T14:15:00+02:00`, in Berlin. */
export function localTime(instant: number): string {
  const offset = berlinOffset(instant);
  return formatInstant(instant + offset).replace('Z', `+0${offset / HOUR}:00`);
}
