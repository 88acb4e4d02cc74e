import { DAY } from '../../../base/time.ts';

/** Month and day of the fixed holidays that all German states keep. */
const FIXED = ['01-01', '05-01', '10-03', '12-25', '12-26'];

/** Good Friday, Easter Monday, Ascension and Whit Monday. */
const DAYS_AFTER_EASTER = [-2, 1, 39, 50];

/** `date` is written `2026-04-03`. */
export function isNationalHoliday(date: string): boolean {
  const sinceEaster = (Date.parse(date) - easterSunday(Number(date.slice(0, 4)))) / DAY;
  return FIXED.includes(date.slice(5)) || DAYS_AFTER_EASTER.includes(sinceEaster);
}

/** Gauss's Easter formula in Lichtenberg's form, which the PTB publishes. */
function easterSunday(year: number): number {
  const century = Math.floor(year / 100);
  const leapDays = Math.floor((3 * century + 3) / 4);
  const moonShift = 15 + leapDays - Math.floor((8 * century + 13) / 25);
  const moonYear = year % 19;
  const seed = (19 * moonYear + moonShift) % 30;
  const fullMoon = 21 + seed - Math.floor((seed + Math.floor(moonYear / 11)) / 29);
  const firstSunday = 7 - ((year + Math.floor(year / 4) + 2 - leapDays) % 7);
  return Date.UTC(year, 2, fullMoon + 7 - ((fullMoon - firstSunday) % 7));
}
