import { InputError } from './rejection.ts';

/** An exact number: `raw` times ten to the power of `scaler`. */
export interface Decimal {
  readonly raw: bigint;
  readonly scaler: number;
}

/** Plain decimal text without an exponent. It keeps every digit that the scaler gives: raw 150, scaler -2 is `1.50`. */
export function formatDecimal({ raw, scaler }: Decimal): string {
  if (scaler >= 0) return raw === 0n ? '0' : `${raw}${'0'.repeat(scaler)}`;
  const digits = String(raw < 0n ? -raw : raw).padStart(1 - scaler, '0');
  return `${raw < 0n ? '-' : ''}${digits.slice(0, scaler)}.${digits.slice(scaler)}`;
}

export function parseDecimal(text: string): Decimal {
  const match = /^([+-]?\d{1,40})(?:\.(\d{1,40}))?$/.exec(text.trim());
  if (!match) throw new InputError('decimal.invalid', `"${text}" is not a number like 12 or -0.25`);
  const fraction = match[2] ?? '';
  return { raw: BigInt(`${match[1]}${fraction}`), scaler: 0 - fraction.length };
}

/** The raw value at another scaler. Digits that no longer fit are rounded half up, away from zero. */
export function rescale({ raw, scaler }: Decimal, to: number): bigint {
  if (scaler === to) return raw;
  if (scaler > to) return raw * 10n ** BigInt(scaler - to);
  const divisor = 10n ** BigInt(to - scaler);
  return (raw + (raw < 0n ? -divisor : divisor) / 2n) / divisor;
}

export function addDecimals(a: Decimal, b: Decimal): Decimal {
  const scaler = Math.min(a.scaler, b.scaler);
  return { raw: rescale(a, scaler) + rescale(b, scaler), scaler };
}

export function subtractDecimals(a: Decimal, b: Decimal): Decimal {
  return addDecimals(a, { raw: -b.raw, scaler: b.scaler });
}

export function multiplyDecimals(a: Decimal, b: Decimal): Decimal {
  return { raw: a.raw * b.raw, scaler: a.scaler + b.scaler };
}

export function compareDecimals(a: Decimal, b: Decimal): -1 | 0 | 1 {
  const { raw } = subtractDecimals(a, b);
  if (raw === 0n) return 0;
  return raw < 0n ? -1 : 1;
}
