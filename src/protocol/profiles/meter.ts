import { z } from 'zod';
import { aesKey, deviceId, duration, identifier, label, obis } from './fields.ts';

const factor = z.int().min(1).max(100_000).default(1);

export const meterProfile = z.strictObject({
  kind: z.literal('meter'),
  id: deviceId,
  name: label.optional(),
  link: z.enum(['wmbus', 'hdlc']),
  key: aesKey.describe("the meter's master key, 32 hex digits; it can never be read back"),
  consumer: identifier.optional(),
  interval: duration('1s', '1d').default('15m').describe('how often the meter sends, or is asked'),
  obis: z.array(obis).min(1).max(64).optional().describe('the registers to take; all if left out'),
  transformer: z.strictObject({ current: factor, voltage: factor }).prefault({}),
});

export type MeterProfile = z.output<typeof meterProfile>;
