import { berlinDay } from '../../../base/berlin.ts';
import { DAY, formatInstant } from '../../../base/time.ts';
import type { ProfileOf } from '../../../protocol/profiles/evaluation.ts';
import { WEEKDAYS } from '../../../protocol/profiles/evaluation-fields.ts';
import { fromWallClock, sinceMidnight } from './grid.ts';
import { isNationalHoliday } from './holidays.ts';

export interface StageChange {
  readonly at: number;
  readonly stage: number;
}

/** The one stage in force from `from` until just before `to`, if there is one. `changes` are oldest first. */
export function soleStage(
  first: number,
  changes: readonly StageChange[],
  from: number,
  to: number,
): number | undefined {
  const stage = changes.findLast(({ at }) => at <= from)?.stage ?? first;
  return changes.some((change) => change.at > from && change.at < to && change.stage !== stage) ? undefined : stage;
}

/** A switch that names only a month comes round once a year. */
const LOOK_BACK = 366 * DAY;

/** Answers which one stage a time-of-use profile has in force over a span. */
export function scheduleOf(profile: ProfileOf<2>, start: number): (from: number, to: number) => number | undefined {
  const { firstStage } = profile;
  let cached: { day: number; changes: StageChange[]; opening: number } | undefined;

  const changesOn = (day: number): StageChange[] =>
    switchesOn(profile, day).filter(({ at }) => firstStage === undefined || at >= start);

  const openingStage = (day: number): number => {
    for (let earlier = day - DAY; earlier >= day - LOOK_BACK; earlier -= DAY) {
      const last = changesOn(earlier).at(-1);
      if (last) return last.stage;
    }
    return firstStage ?? profile.switches[0]?.stage ?? 1;
  };

  return (from, to) => {
    const day = berlinDay(from);
    if (cached?.day !== day) cached = { day, changes: changesOn(day), opening: openingStage(day) };
    const changes = [...cached.changes];
    for (let later = day + DAY; later <= berlinDay(to - 1); later += DAY) changes.push(...changesOn(later));
    return soleStage(cached.opening, changes, from, to);
  };
}

/** Of several switches at one instant, as in the hour that March skips, the last one counts. */
function switchesOn({ switches, holidays }: ProfileOf<2>, day: number): StageChange[] {
  const date = formatInstant(day).slice(0, 10);
  const weekday = (new Date(day).getUTCDay() + 6) % 7;
  const isHoliday = holidays.includes(date) || (holidays.includes('national') && isNationalHoliday(date));
  const names = isHoliday ? ['holiday'] : [WEEKDAYS[weekday], weekday < 5 ? 'workday' : 'weekend'];
  const dated = switches.filter(({ days }) => days?.includes(date));
  const recurring = switches.filter(
    ({ days, months }) =>
      (days?.some((name) => names.includes(name)) ?? true) && (months?.includes(Number(date.slice(5, 7))) ?? true),
  );
  return (dated.length > 0 ? dated : recurring)
    .toSorted((a, b) => sinceMidnight(a.at) - sinceMidnight(b.at))
    .map(({ at, stage }) => ({ at: fromWallClock(day + sinceMidnight(at)), stage }))
    .filter(({ at }, index, all) => all[index + 1]?.at !== at);
}
