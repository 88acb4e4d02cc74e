import { DAY, floorTo, HOUR } from './time.ts';

/** A wall-clock reading in Europe/Berlin. Months and days count from 1; `weekday` is 1 for Monday to 7 for Sunday. */
export interface BerlinTime {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly weekday: number;
}

export type WallClock = Pick<BerlinTime, 'year' | 'month' | 'day'> & Partial<BerlinTime>;

/**
 * Berlin's lead over UTC, by the EU rule in force since 1996. It is computed, since `Intl` takes microseconds per
 * call and every reading asks; the tests compare it with `Intl`.
 */
export function berlinOffset(instant: number): number {
  const year = new Date(instant).getUTCFullYear();
  return instant >= clockChange(year, 3) && instant < clockChange(year, 10) ? 2 * HOUR : HOUR;
}

/** 01:00 UTC on the last Sunday of a month with 31 days. */
function clockChange(year: number, month: number): number {
  const lastDay = Date.UTC(year, month - 1, 31, 1);
  return lastDay - new Date(lastDay).getUTCDay() * DAY;
}

/** The date in Berlin, as midnight UTC of that date. */
export function berlinDay(instant: number): number {
  return floorTo(instant + berlinOffset(instant), DAY);
}

export function toBerlin(instant: number): BerlinTime {
  const wall = new Date(instant + berlinOffset(instant));
  return {
    year: wall.getUTCFullYear(),
    month: wall.getUTCMonth() + 1,
    day: wall.getUTCDate(),
    hour: wall.getUTCHours(),
    minute: wall.getUTCMinutes(),
    second: wall.getUTCSeconds(),
    weekday: wall.getUTCDay() || 7,
  };
}

/** Every instant at which Berlin's clocks show this: none in the hour skipped in March, two in October's double one. */
export function berlinInstants(time: WallClock): number[] {
  const wall = asUtc(time);
  return [2 * HOUR, HOUR].filter((offset) => berlinOffset(wall - offset) === offset).map((offset) => wall - offset);
}

/**
 * The first instant at which Berlin's clocks show this or later. Fields may overflow, so `day + 1` is tomorrow.
 */
export function fromBerlin(time: WallClock): number {
  return berlinInstants(time)[0] ?? clockChange(new Date(asUtc(time)).getUTCFullYear(), 3);
}

function asUtc({ year, month, day, hour = 0, minute = 0, second = 0 }: WallClock): number {
  return Date.UTC(year, month - 1, day, hour, minute, second);
}
