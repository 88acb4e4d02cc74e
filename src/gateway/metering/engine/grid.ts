import { berlinOffset, fromBerlin, toBerlin } from '../../../base/berlin.ts';
import { DAY, floorTo, HOUR, parseDuration, SECOND } from '../../../base/time.ts';
import type { EvaluationProfile } from '../../../protocol/profiles/evaluation.ts';

/** Recurring instants: target times, send times, the starts of days or of billing periods. */
export interface Grid {
  /** The last one at or before `instant`. */
  floor(instant: number): number;
  /** The first one after `instant`. */
  next(instant: number): number;
}

/** Milliseconds after midnight of `hh:mm:ss`. */
export function sinceMidnight(timeOfDay: string): number {
  return timeOfDay.split(':').reduce((sum, part) => sum * 60 + Number(part), 0) * SECOND;
}

/** When Berlin's clocks show what UTC clocks show at `wall`. */
export function fromWallClock(wall: number): number {
  return fromBerlin({ year: 1970, month: 1, day: 1, second: wall / SECOND });
}

/** Parts of an hour run evenly through a clock change. Longer steps follow Berlin's clocks, so a day has 23 to 25 hours. */
export function gridOf(step: number, phase: number): Grid {
  if (HOUR % step === 0) {
    const floor = (instant: number): number => floorTo(instant - phase, step) + phase;
    return { floor, next: (instant) => floor(instant) + step };
  }
  return numberedGrid(
    (instant) => Math.floor((instant + berlinOffset(instant) - phase) / step),
    (index) => fromWallClock(index * step + phase),
  );
}

function numberedGrid(estimate: (instant: number) => number, instantOf: (index: number) => number): Grid {
  const indexAt = (instant: number): number => {
    let index = estimate(instant);
    while (instantOf(index) > instant) index--;
    while (instantOf(index + 1) <= instant) index++;
    return index;
  };
  return { floor: (instant) => instantOf(indexAt(instant)), next: (instant) => instantOf(indexAt(instant) + 1) };
}

function monthlyGrid(months: number, phase: number): Grid {
  return numberedGrid(
    (instant) => {
      const { year, month } = toBerlin(instant);
      return Math.floor((year * 12 + month - 1) / months);
    },
    (index) => fromWallClock(Date.UTC(Math.floor((index * months) / 12), (index * months) % 12) + phase),
  );
}

const NEVER: Grid = { floor: () => Number.NEGATIVE_INFINITY, next: () => Number.POSITIVE_INFINITY };

/** 5 January 1970. */
const FIRST_MONDAY = 4 * DAY;

/** Every rhythm of one profile. */
export interface Calendar {
  readonly targets: Grid;
  readonly days: Grid;
  readonly billingPeriods: Grid;
  readonly sendTimes: Grid;
}

export function calendarOf(profile: EvaluationProfile): Calendar {
  const phase = sinceMidnight(profile.dayStart);
  const days = gridOf(DAY, phase);
  const billingPeriods = {
    day: days,
    week: gridOf(7 * DAY, FIRST_MONDAY + phase),
    month: monthlyGrid(1, phase),
    quarter: monthlyGrid(3, phase),
    year: monthlyGrid(12, phase),
    validity: NEVER,
  }[profile.billingPeriod];
  return {
    targets: gridOf(parseDuration(profile.registrationPeriod), phase),
    days,
    billingPeriods,
    sendTimes: /^\d/.test(profile.send) ? gridOf(parseDuration(profile.send), phase) : NEVER,
  };
}
