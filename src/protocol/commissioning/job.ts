import { z } from 'zod';
import { VERBS } from '../management/operation.ts';
import { deviceId } from '../profiles/fields.ts';

export const JOB_VERSION = 1;
export const MOST_JOB_COMMANDS = 200;

const message = {
  headers: z.record(z.string().regex(/^[a-z][a-z-]*$/), z.string().regex(/^[\x20-\x7e]*$/)),
  body: z.base64(),
};

const carriedCommand = z.object({
  /** For the installer, who cannot read the command. */
  title: z.string().max(200),
  /** Tells the administrator how to read the answer. */
  operation: z.string().max(100),
  verb: z.enum(VERBS),
  target: z.string().regex(/^\/[\x21-\x7e]{0,4000}$/),
  ...message,
  /** Signed by the gateway and encrypted for the administrator. */
  answer: z.object({ status: z.int().min(100).max(599), ...message }).optional(),
});
export type CarriedCommand = z.output<typeof carriedCommand>;

/** What a hand-held terminal carries to one gateway and back. */
export const job = z.object({
  version: z.literal(JOB_VERSION),
  gatewayId: deviceId,
  commands: z.array(carriedCommand).max(MOST_JOB_COMMANDS),
});
export type Job = z.output<typeof job>;

/** The part of an HTTP message that a job holds. */
export function carried({
  headers,
  body,
}: {
  headers: object;
  body: Buffer;
}): Pick<CarriedCommand, 'headers' | 'body'> {
  const texts = Object.entries(headers).filter(([, value]) => typeof value === 'string');
  return { headers: Object.fromEntries(texts), body: body.toString('base64') };
}
