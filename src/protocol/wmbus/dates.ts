import { InputError } from '../../base/rejection.ts';

/**
 * Reads a date of type G (2 bytes), a time of type J (3), or both of type F (4) or I (6), as ISO text without a zone.
 * A value that is marked invalid, holds a wildcard or names no real day gives `undefined`.
 */
export function readDate(bytes: Buffer, at: number, length: number): string | undefined {
  const byte = (index: number): number => bytes[at + index] ?? 0;
  if (length === 2) return day(byte(0), byte(1));
  if (length === 3) return time(byte(2), byte(1), byte(0));
  const minute = length === 4 ? 0 : 1;
  const date = day(byte(minute + 2), byte(minute + 3));
  const clock = time(byte(minute + 1), byte(minute), length === 6 ? byte(0) : undefined);
  return date && clock && !(byte(minute) & INVALID) ? `${date}T${clock}` : undefined;
}

/** The type follows from the text: `2008-05-31` (G), `23:50:00` (J), `2008-05-31T23:50` (F), with seconds I. */
export function encodeDate(text: string): Buffer {
  const match = /^(?:20(\d\d)-(\d\d)-(\d\d))?T?(?:(\d\d):(\d\d)(?::(\d\d))?)?$/.exec(text) ?? [];
  const [year = 0, month = 0, date = 0, hour = 0, minute = 0, second = 0] = match
    .slice(1)
    .map((part) => Number(part ?? 0));
  const typeG = [date | ((year & 7) << 5), month | ((year >> 3) << 4)];
  const byLength: Record<number, number[]> = {
    8: [second, minute, hour],
    10: typeG,
    16: [minute, hour | SINCE_2000, ...typeG],
    19: [second, minute, hour, ...typeG, 0],
  };
  const bytes = Buffer.from(byLength[text.length] ?? []);
  if (readDate(bytes, 0, bytes.length) === text) return bytes;
  throw new InputError('wmbus.date', `"${text}" is not a date from 2000 to 2099, written like 2008-05-31T23:50`);
}

const INVALID = 0x80;
/** Type F counts centuries from 1900. Many meters leave the count at 0, so it is written but not read. */
const SINCE_2000 = 0x20;
const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function day(low: number, high: number): string | undefined {
  const year = (low >> 5) | ((high >> 4) << 3);
  const month = high & 15;
  const date = low & 31;
  const lastDate = month === 2 && year % 4 === 0 ? 29 : (MONTH_LENGTHS[month - 1] ?? 0);
  return year > 99 || date < 1 || date > lastDate ? undefined : `20${two(year)}-${two(month)}-${two(date)}`;
}

function time(hourByte: number, minuteByte: number, secondByte: number | undefined): string | undefined {
  const hour = hourByte & 31;
  const minute = minuteByte & 63;
  const second = (secondByte ?? 0) & 63;
  if (hour > 23 || minute > 59 || second > 59) return undefined;
  return secondByte === undefined ? `${two(hour)}:${two(minute)}` : `${two(hour)}:${two(minute)}:${two(second)}`;
}

function two(value: number): string {
  return value < 10 ? `0${value}` : `${value}`;
}
