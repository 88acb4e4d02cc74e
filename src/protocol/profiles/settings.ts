import { z } from 'zod';
import { duration } from './fields.ts';

/** What the administrator may tune (ST 7.5). Installing it replaces all of it: a field left out has its default. */
export const settingsProfile = z.strictObject({
  kind: z.literal('settings'),
  id: z.literal('gateway').default('gateway'),
  wakeup: z.boolean().default(true).describe('whether wake-up packets are acted on'),
  lockoutThreshold: z.int().min(3).max(10).default(5).describe('wrong credentials that block IF_GW_CON'),
  systemLogDays: z.int().min(31).max(3650).default(465),
  consumerLogDays: z.int().min(465).max(3650).default(465),
  timeSyncInterval: duration('1m', '41653s').default('11h'),
  hanDialects: z.array(z.enum(['conexa', 'emh', 'ppc'])).default(['conexa']),
});

export type Settings = z.output<typeof settingsProfile>;
