import { z } from 'zod';
import { InputError } from '../../../base/rejection.ts';
import { instant, obis } from '../../../protocol/profiles/fields.ts';

// The requests of the CONEXA JSON interface. Responses give numbers and booleans as strings, and clients do the same.

export const LOG_PAGE = 1500;

const time = instant.transform((text) => Date.parse(text));
const flag = z.union([z.boolean(), z.stringbool({ truthy: ['true'], falsy: ['false'] })]);
const wholeNumber = z.union([
  z.int().min(0),
  z
    .string()
    .regex(/^\d{1,15}$/)
    .transform(Number),
]);
const database = z.enum(['origin', 'derived', 'calculated', 'daily']);

/** The specification's example puts the meter's name after the code. */
const channelCode = z.string().transform((text): string | number => text.replace(/^([0-9a-f]{12})\..*/i, '$1'));

const call = z.discriminatedUnion('method', [
  z.object({ method: z.enum(['smgw-info', 'user-info', 'self-test']) }),
  z.object({ method: z.literal('usage-point-info'), 'usage-point-id': z.string(), database: database.optional() }),
  z.object({
    method: z.literal('readings'),
    'usage-point-id': z.string(),
    database,
    'last-reading': flag.default(false),
    fromtime: z.unknown().optional(),
    totime: z.unknown().optional(),
    channels: z.array(z.object({ obis: channelCode.pipe(obis).optional() })).optional(),
  }),
  z.object({
    method: z.literal('log'),
    fromtime: time.optional(),
    totime: time.optional(),
    fromindex: wholeNumber.optional(),
    count: wholeNumber.optional(),
  }),
]);

export type Call = z.output<typeof call>;
export type CallOf<M extends Call['method']> = Extract<Call, { method: M }>;

export function readCall(body: string): Call {
  try {
    return checked(call, JSON.parse(body));
  } catch (error) {
    throw error instanceof SyntaxError ? new InputError('conexa.json', 'the body is not JSON') : error;
  }
}

const range = z.object({ fromtime: time, totime: time });

/** Read on its own, since `last-reading` ignores the times, whatever they hold. */
export function readRange(readings: CallOf<'readings'>): z.output<typeof range> {
  return checked(range, readings);
}

function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new InputError('conexa.parameter', `${issue?.path.join('.') || 'the body'}: ${issue?.message}`);
}
