import { z } from 'zod';
import { KEY_PURPOSES } from '../../protocol/management/keys.ts';
import { deviceId, duration, instant, label, obis } from '../../protocol/profiles/fields.ts';
import { PROFILE_KINDS } from '../../protocol/profiles/profile.ts';
import { text } from '../text.ts';

export const QUESTIONS = [
  'status',
  'self-test',
  'bus',
  'channels',
  'firmware',
  'certified-products',
  'inventory',
] as const;

const pattern = z
  .record(z.string(), z.unknown())
  .describe('fields that must be there, as --json prints them; a list must hold each item named');

const check = <Name extends string, Shape extends z.ZodRawShape>(name: Name, shape: Shape) =>
  z.strictObject({
    look: z.literal(name),
    goal: text.describe('what holds when the check passes; it must not name a hidden cause'),
    advice: text.optional().describe('added while it does not hold'),
    ...shape,
  });

const absent = z.boolean().default(false).describe('passes if there is none');

/** Each looks through one role's credentials, or at one peer. */
export const checkSchema = z.discriminatedUnion('look', [
  check('answer', { to: z.enum(QUESTIONS), has: pattern, absent }),
  check('profile', { kind: z.enum(PROFILE_KINDS), has: pattern.default({}), absent }),
  check('tariff', {
    has: pattern.default({}).describe('which TAF 2 is meant'),
    stages: z
      .array(z.strictObject({ at: instant, stage: z.int().min(1).max(62) }))
      .min(1)
      .max(200),
  }),
  check('certificates', { keys: z.array(z.enum(KEY_PURPOSES)).min(1), validFor: duration('1h', '10y') }),
  check('log', {
    log: z.enum(['system', 'calibration']).default('system'),
    event: label,
    mentions: label.optional(),
    since: z.enum(['start', 'watch']).default('start'),
    absent,
  }),
  check('report', {
    taf: z.int().optional(),
    sender: label.optional(),
    meter: deviceId.optional(),
    obis: z.array(obis).max(32).default([]),
    forwarded: z.boolean().optional().describe('whether it came through the administrator'),
    absent,
  }),
  check('login', {
    username: label,
    password: label,
    sees: deviceId.optional().describe('a meter among their usage points'),
    refused: z.boolean().default(false).describe('passes if the gateway refuses these credentials'),
  }),
  check('supply', { meter: deviceId, has: pattern.describe('connected, importLimit and exportLimit in W') }),
]);

export type Check = z.output<typeof checkSchema>;
export type CheckOf<Name extends Check['look']> = Extract<Check, { look: Name }>;
