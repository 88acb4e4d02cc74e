import { z } from 'zod';

/** ST table 6.4, with the further fields of TR-03109-1, 5.3. */
const common = {
  record_number: z.int().min(1).describe('counts from 1 in each log, without gaps'),
  datetime: z.iso.datetime().describe("the gateway's time, in UTC"),
  level: z.enum(['info', 'warning', 'error', 'fatal']),
  event_type: z.string().describe('a type from the event catalogue'),
  subject_identity: z.string().describe('who caused the event'),
  outcome: z.enum(['success', 'failure']),
  message: z.string(),
  destination: z.string().optional(),
  count: z.int().min(1).optional().describe('how many like events the record stands for'),
};

export const LOG_RECORD_SCHEMAS = {
  system: z.strictObject(common),
  calibration: z.strictObject(common),
  consumer: z.strictObject({
    ...common,
    user_identity: z.string().describe('the consumer whose log this is'),
    message_de: z.string().optional(),
    evidence: z.string().optional().describe('the profiles or values that the record is about'),
  }),
} as const;

export type LogRecord = z.output<typeof LOG_RECORD_SCHEMAS.system> &
  Partial<z.output<typeof LOG_RECORD_SCHEMAS.consumer>>;
