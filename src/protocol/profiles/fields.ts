import { z } from 'zod';
import { formatAddress, parseAddress } from '../../base/address.ts';
import { parseHex, toHex } from '../../base/bytes.ts';
import { formatDecimal, parseDecimal } from '../../base/decimal.ts';
import { normaliseDeviceId } from '../../base/device-id.ts';
import { parseObis } from '../../base/obis.ts';
import { attempt, InputError, Rejection } from '../../base/rejection.ts';
import { formatDuration, formatInstant, parseDuration, parseInstant } from '../../base/time.ts';

// The fields that profiles share. Each reads what people write and gives one canonical text, so a parsed profile is
// plain JSON that parses to itself: the same value is stored, logged and sent.

export type TextField = z.ZodType<string, string | number>;

/** Text that `normalise` checks. YAML hands over `12` as a number, so whole numbers count as text. */
export function normalisedText(description: string, normalise: (text: string) => string): TextField {
  return z
    .union([z.string(), z.number()], { error: `expected ${description}` })
    .transform((value, context) => {
      const result = attempt(() => normalise(String(value)));
      if (!(result instanceof Rejection)) return result;
      context.addIssue({ code: 'custom', message: result.message });
      return z.NEVER;
    })
    .describe(description);
}

/** The name of a profile, a user or a device. It appears in URLs and file names. */
export const identifier: TextField = normalisedText('a name of letters, digits, "-" and "_"', (text) => {
  const name = text.trim().toLowerCase();
  if (/^[a-z0-9][a-z0-9_-]{0,62}$/.test(name)) return name;
  throw new InputError('profile.invalid', `"${text}" is not a name: use up to 63 letters, digits, "-" and "_"`);
});

/** Free text for people. */
export const label: z.ZodString = z.string().trim().min(1).max(200);

export const deviceId: TextField = normalisedText('a device id such as 7ELS3312345678', normaliseDeviceId);

export const obis: TextField = normalisedText('an OBIS code such as 1-0:1.8.0*255', parseObis);

export const decimal: TextField = normalisedText('a number such as 2.5', (text) => formatDecimal(parseDecimal(text)));

export const instant: TextField = normalisedText('a time such as 2026-01-01T00:00:00+01:00', (text) =>
  formatInstant(parseInstant(text)),
);

export const address: TextField = normalisedText('an address such as 127.0.0.1:7204', (text) =>
  formatAddress(parseAddress(text)),
);

/** A duration from `min` to `max`. Read it with `parseDuration`. */
export function duration(min: string, max: string): TextField {
  return normalisedText(`a duration from ${min} to ${max}`, (text) => {
    const value = parseDuration(text);
    if (value >= parseDuration(min) && value <= parseDuration(max)) return formatDuration(value);
    throw new InputError('profile.invalid', `${text} is out of range: allowed are ${min} to ${max}`);
  });
}

export const aesKey: TextField = normalisedText('a key of 32 hex digits', (text) => {
  const key = parseHex(text, 'the key');
  if (key.length === 16) return toHex(key);
  throw new InputError('profile.invalid', `the key has ${key.length} bytes; it needs 16 (32 hex digits)`);
});

/** A certificate as PEM text. In a file, users may give the path of a PEM file instead. */
export const certificate: z.ZodString = z
  .string()
  .max(16_384)
  .includes('-----BEGIN CERTIFICATE-----', { error: 'expected a PEM certificate, or the path of a file with one' })
  .describe('a PEM certificate, or the path of a file with one');
