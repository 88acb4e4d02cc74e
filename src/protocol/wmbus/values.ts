import { type Decimal, formatDecimal } from '../../base/decimal.ts';
import { type Cursor, hexByte } from './cursor.ts';
import { readDate } from './dates.ts';
import { SECONDS_TO_DAYS, type ValueInformation } from './vif.ts';

export type RecordValue =
  | ({ readonly kind: 'number' } & Decimal)
  | { readonly kind: 'date' | 'text'; readonly text: string }
  | ({ readonly kind: 'profile'; readonly data: Buffer } & CompactProfile)
  /** `invalid`: the meter marks the value so, or it breaks its type. `opaque`: the standard gives it no reading. */
  | { readonly kind: 'invalid' | 'opaque'; readonly data: Buffer };

/** A series packed into one record (EN 13757-3, annex F). Its base value and base time are records of their own. */
export interface CompactProfile {
  readonly mode: string;
  readonly spacing: string;
  readonly values: readonly (Decimal | null)[];
}

export interface Coding {
  readonly type: 'none' | 'integer' | 'real' | 'bcd' | 'negative-bcd' | 'text' | 'variable';
  readonly length: number;
}

/** By the low four bits of the DIF. */
export const CODINGS: readonly Coding[] = [
  { type: 'none', length: 0 },
  { type: 'integer', length: 1 },
  { type: 'integer', length: 2 },
  { type: 'integer', length: 3 },
  { type: 'integer', length: 4 },
  { type: 'real', length: 4 },
  { type: 'integer', length: 6 },
  { type: 'integer', length: 8 },
  { type: 'none', length: 0 },
  { type: 'bcd', length: 1 },
  { type: 'bcd', length: 2 },
  { type: 'bcd', length: 3 },
  { type: 'bcd', length: 4 },
  { type: 'variable', length: 0 },
  { type: 'bcd', length: 6 },
];

const DATE_LENGTHS = [2, 3, 4, 6];
const PROFILE_MODES = ['absolute values', 'increments', 'decrements', 'signed differences'];

export function describeCoding({ type, length }: Coding): string {
  if (type === 'none') return 'no data';
  if (type === 'variable') return 'variable length';
  if (type === 'text') return `${length} bytes`;
  if (type === 'integer' || type === 'real') return `${length * 8}-bit ${type}`;
  return `${type === 'bcd' ? '' : 'negative '}${length * 2}-digit BCD`;
}

/** Decimal text without trailing zeros, a date or a text; `null` where the record has no single value. */
export function formatValue(value: RecordValue): string | null {
  if (value.kind === 'number') return formatNumber(value);
  return 'text' in value ? value.text : null;
}

export function formatNumber(number: Decimal): string {
  const text = formatDecimal(number);
  if (number.scaler >= 0) return text;
  let end = text.length;
  while (text[end - 1] === '0') end--;
  return text.slice(0, text[end - 1] === '.' ? end - 1 : end);
}

export function readValue(cursor: Cursor, announced: Coding, information: ValueInformation): RecordValue {
  const variable = announced.type === 'variable';
  const coding = variable ? readVariableCoding(cursor) : announced;
  const { bytes } = cursor;
  const at = cursor.skip(coding.length, 'value');
  const { reading, scaler } = information;
  let kind: 'invalid' | 'opaque' = 'opaque';

  if (reading === 'profile') {
    const profile = variable ? readProfile(bytes.subarray(at, cursor.at), scaler) : undefined;
    if (profile) return { kind: 'profile', data: bytes.subarray(at, cursor.at), ...profile };
  } else if (reading === 'date') {
    if (announced.type === 'integer' && DATE_LENGTHS.includes(coding.length)) {
      const text = readDate(bytes, at, coding.length);
      if (text) return { kind: 'date', text };
      kind = 'invalid';
    }
  } else if (reading !== 'opaque' && coding.type === 'text') {
    return { kind: 'text', text: reversedText(bytes.subarray(at, cursor.at)) };
  } else if (reading !== 'opaque' && coding.length > 0) {
    const number = readNumber(bytes, at, coding, reading === 'signed');
    if (number) return { kind: 'number', raw: number.raw, scaler: number.scaler + scaler };
    kind = 'invalid';
  }
  return { kind, data: bytes.subarray(at, cursor.at) };
}

/** M-Bus sends the last character first. */
export function reversedText(bytes: Buffer): string {
  return Buffer.from(bytes).reverse().toString('latin1');
}

function readVariableCoding(cursor: Cursor): Coding {
  const lvar = cursor.uint(1, 'LVAR');
  const coding = variableCoding(lvar);
  if (!coding) throw cursor.refusal('wmbus.record', `the length byte ${hexByte(lvar)} of a record is a reserved value`);
  cursor.explain?.(describeCoding(coding));
  return coding;
}

function variableCoding(lvar: number): Coding | undefined {
  if (lvar <= 0xbf) return { type: 'text', length: lvar };
  if (lvar <= 0xc9) return { type: 'bcd', length: lvar - 0xc0 };
  if (lvar >= 0xd0 && lvar <= 0xd9) return { type: 'negative-bcd', length: lvar - 0xd0 };
  if (lvar >= 0xe0 && lvar <= 0xef) return { type: 'integer', length: lvar - 0xe0 };
  if (lvar >= 0xf0 && lvar <= 0xf4) return { type: 'integer', length: 4 * (lvar - 0xec) };
  if (lvar === 0xf5 || lvar === 0xf6) return { type: 'integer', length: lvar === 0xf5 ? 48 : 64 };
  return undefined;
}

function readNumber(bytes: Buffer, at: number, { type, length }: Coding, signed: boolean): Decimal | undefined {
  if (type === 'real') return shortestDecimal(bytes.readFloatLE(at));
  const raw = type === 'integer' ? readInteger(bytes, at, length, signed) : readBcd(bytes, at, length);
  return raw === undefined ? undefined : { raw: type === 'negative-bcd' ? -raw : raw, scaler: 0 };
}

/** From 32 bits on, the most negative number is read as the mark for "no value" that meters mean by it. */
function readInteger(bytes: Buffer, at: number, length: number, signed: boolean): bigint | undefined {
  if (length <= 6) {
    const value = signed ? bytes.readIntLE(at, length) : bytes.readUIntLE(at, length);
    return value < 0 && length >= 4 && value === -(2 ** (length * 8 - 1)) ? undefined : BigInt(value);
  }
  const bits = BigInt(
    `0x${Buffer.from(bytes.subarray(at, at + length))
      .reverse()
      .toString('hex')}`,
  );
  if (!signed) return bits;
  return bits === 1n << BigInt(length * 8 - 1) ? undefined : BigInt.asIntN(length * 8, bits);
}

/** An F in the highest digit is a minus sign; any other digit above 9 marks an error. */
function readBcd(bytes: Buffer, at: number, length: number): bigint | undefined {
  const top = at + length - 1;
  const negative = (bytes[top] ?? 0) >= 0xf0;
  let value = 0n;
  for (let index = top; index >= at; index--) {
    const byte = (bytes[index] ?? 0) & (negative && index === top ? 0x0f : 0xff);
    if (byte >> 4 > 9 || (byte & 15) > 9) return undefined;
    value = value * 100n + BigInt((byte >> 4) * 10 + (byte & 15));
  }
  return negative ? -value : value;
}

/** The fewest digits that give this 32-bit real back: 0.1, not 0.100000001490116. */
function shortestDecimal(real: number): Decimal | undefined {
  if (!Number.isFinite(real)) return undefined;
  let decimals = 0;
  while (Math.fround(Number(real.toExponential(decimals))) !== real) decimals++;
  const [digits = '', exponent] = real.toExponential(decimals).split('e');
  return { raw: BigInt(digits.replace('.', '')), scaler: Number(exponent) - decimals };
}

function readProfile(data: Buffer, scaler: number): CompactProfile | undefined {
  const [control = 0, distance = 0] = data;
  const coding = CODINGS[control & 15];
  if (!coding?.length || data.length < 2 || (data.length - 2) % coding.length !== 0) return undefined;
  const mode = control >> 6;
  const signed = mode === 0 || mode === 3;
  const values: (Decimal | null)[] = [];
  for (let at = 2; at < data.length; at += coding.length) {
    const missing = !signed && data.subarray(at, at + coding.length).every((byte) => byte === 0xff);
    const number = missing ? undefined : readNumber(data, at, coding, signed);
    values.push(number ? { raw: number.raw, scaler: number.scaler + scaler } : null);
  }
  return { mode: PROFILE_MODES[mode] ?? '', spacing: describeSpacing((control >> 4) & 3, distance), values };
}

function describeSpacing(unit: number, distance: number): string {
  if (distance === 0) return 'none';
  if (distance <= 250) return `${distance} ${SECONDS_TO_DAYS[unit]}`;
  if (distance === 253 && unit === 3) return '0.5 month';
  return distance === 254 && unit > 0 ? `${[6, 3, 1][unit - 1]} month` : 'reserved';
}
