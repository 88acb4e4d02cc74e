import { z } from 'zod';
import { InputError } from '../../base/rejection.ts';
import { DAY, formatDuration, MINUTE, parseDuration, parseInstant, SECOND } from '../../base/time.ts';
import { decimal, normalisedText, obis, type TextField } from './fields.ts';

const invalid = (message: string): InputError => new InputError('profile.invalid', message);

/** One item or several, each once. */
export function listOf<T extends z.ZodType>(item: T, min: number, max: number): z.ZodType<z.output<T>[]> {
  const list = z
    .array(item)
    .min(min)
    .max(max)
    .refine((items) => new Set(items).size === items.length, 'an entry is listed twice');
  return z.preprocess((value) => (value === undefined || Array.isArray(value) ? value : [value]), list);
}

/** Stage n is booked in the register whose OBIS group E is n. 0 is the total and 63 the error register. */
export const stage: z.ZodNumber = z.number().int().min(1).max(62);

/** A part of the day, so that every day starts on the grid. */
function partOfDay(text: string, shortest: number): string {
  const period = parseDuration(text);
  if (period >= shortest && period % SECOND === 0 && DAY % period === 0) return formatDuration(period);
  throw invalid(`${text} must be at least ${formatDuration(shortest)} and divide a day evenly, like 5m, 15m, 1h or 1d`);
}

export const registrationPeriod: TextField = normalisedText('a part of the day such as 15m', (text) =>
  partOfDay(text, SECOND),
);

const SEND_WORDS = ['on-capture', 'period-end', 'on-demand'];

export const sendTimes: TextField = normalisedText(
  `${SEND_WORDS.join(', ')} or a part of the day such as 6h`,
  (text) => {
    const word = text.trim().toLowerCase();
    if (SEND_WORDS.includes(word)) return word;
    if (/^\d/.test(word)) return partOfDay(word, MINUTE);
    throw invalid(`"${text}" is not a send time: write ${SEND_WORDS.join(', ')} or a part of the day such as 6h`);
  },
);

export const timeOfDay: TextField = normalisedText('a time of day in Berlin such as 06:00', (text) => {
  const [, hour, minute, second = '00'] = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/.exec(text.trim()) ?? [];
  if (hour === undefined) throw invalid(`"${text}" is not a time of day: write 00:00 to 23:59:59`);
  return `${hour.padStart(2, '0')}:${minute}:${second}`;
});

function wordOrDate(words: readonly string[]): TextField {
  const description = `${words.join(', ')} or a date such as 2026-12-24`;
  return normalisedText(description, (text) => {
    const word = text.trim().toLowerCase();
    if (words.includes(word)) return word;
    if (!/^\d{4}-\d\d-\d\d$/.test(word)) throw invalid(`"${text}" is none of ${description}`);
    parseInstant(word);
    return word;
  });
}

export const WEEKDAYS: readonly string[] = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];

export const holiday: TextField = wordOrDate(['national']);

export const tariffSwitch = z.strictObject({
  at: timeOfDay,
  stage,
  /** A holiday is neither a workday nor its weekday. A day that is named by its date follows only those switches. */
  days: listOf(wordOrDate([...WEEKDAYS, 'workday', 'weekend', 'holiday']), 1, 1100).optional(),
  months: listOf(z.number().int().min(1).max(12), 1, 12).optional(),
});

/** Crossing `value`, in the register's own unit and in either direction, sends a report. */
export const threshold = z.strictObject({ obis, value: decimal });
