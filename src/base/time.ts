import { InputError } from './rejection.ts';

// Instants are milliseconds since 1970 in UTC, and durations are milliseconds.
export const SECOND = 1000;
export const MINUTE: number = 60 * SECOND;
export const HOUR: number = 60 * MINUTE;
export const DAY: number = 24 * HOUR;

const UNITS = { y: 365 * DAY, d: DAY, h: HOUR, m: MINUTE, s: SECOND, ms: 1 } as const;
const LONGEST_DURATION = 100 * UNITS.y;

/** Reads `90s`, `15m`, `2d`, `1y` (365 days) and sums such as `1h30m`. */
export function parseDuration(text: string): number {
  const compact = text.replace(/\s/g, '').toLowerCase().replaceAll('min', 'm');
  if (!/^(\d+(\.\d+)?(ms|[ydhms]))+$/.test(compact)) {
    throw new InputError('duration.invalid', `"${text}" is not a duration: write it like 90s, 15m, 6h, 2d or 1y`);
  }
  let total = 0;
  for (const [, amount, unit] of compact.matchAll(/([\d.]+)(ms|[ydhms])/g)) {
    total += Number(amount) * UNITS[unit as keyof typeof UNITS];
  }
  if (total > LONGEST_DURATION) throw new InputError('duration.invalid', `"${text}" is longer than 100 years`);
  return Math.round(total);
}

/** The shortest exact spelling that `parseDuration` reads back: `1d2h`. */
export function formatDuration(duration: number): string {
  let rest = Math.round(Math.abs(duration));
  let text = '';
  for (const [unit, size] of Object.entries(UNITS)) {
    if (rest >= size) text += `${Math.floor(rest / size)}${unit}`;
    rest %= size;
  }
  return `${duration < 0 ? '-' : ''}${text || '0s'}`;
}

/** `2026-03-29T01:00:00Z`, to the second. */
export function formatInstant(instant: number): string {
  return `${new Date(instant).toISOString().slice(0, -5)}Z`;
}

/** Reads an ISO 8601 date or date and time. Without a zone it is UTC. */
export function parseInstant(text: string): number {
  const match = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)\s?(Z|[+-]\d\d:?\d\d)?)?$/i.exec(text.trim());
  const [, date, time = '00:00', zone = 'Z'] = match ?? [];
  const instant = Date.parse(`${date}T${time}${zone.toUpperCase().replace(/(\d\d):?(\d\d)/, '$1:$2')}`);
  // Date.parse turns 30 February into 2 March, so the date has to survive a round trip.
  if (Number.isNaN(instant) || !formatInstant(Date.parse(`${date}T00:00Z`)).startsWith(`${date}`)) {
    throw new InputError('time.invalid', `"${text}" is not a time: write it like 2026-03-29 or 2026-03-29T02:15:00Z`);
  }
  return instant;
}

/** The last multiple of `period` at or before `instant`. */
export function floorTo(instant: number, period: number): number {
  return Math.floor(instant / period) * period;
}
