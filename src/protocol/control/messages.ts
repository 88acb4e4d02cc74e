import { createHash } from 'node:crypto';
import { z } from 'zod';
import { Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { MINUTE } from '../../base/time.ts';
import type { Signer } from '../cms/keys.ts';
import { signPayload, verifyPayload } from '../cms/message.ts';
import type { Party } from '../cms/party.ts';
import { identifier } from '../profiles/fields.ts';

// What a market participant and a control box say to each other: JSON inside CMS SignedData, over MQTT.

const MAX_CONTROL_BYTES = 16_384;
export const LONGEST_VALIDITY: number = 15 * MINUTE;
export const MAX_WATTS = 100_000_000;

const watts = z.int().min(0).max(MAX_WATTS);
const time = z.iso.datetime();
const digest = z.string().regex(/^[0-9a-f]{64}$/);

export const order = z.discriminatedUnion('action', [
  z.strictObject({ action: z.enum(['disconnect', 'reconnect']) }),
  /** Without `watts` the limit is lifted. */
  z.strictObject({ action: z.literal('limit'), direction: z.enum(['import', 'export']), watts: watts.optional() }),
]);

const command = z.strictObject({
  version: z.literal(1),
  box: identifier,
  /** Above that of every earlier command by this signer to this box. */
  sequence: z.int().positive(),
  issuedAt: time,
  validUntil: time,
  order,
});

export const acknowledgement = z.object({
  version: z.literal(1),
  box: identifier,
  at: time,
  /** SHA-256 of the message that this answers. */
  answers: digest,
  /** SHA-256 of the last message that the box carried out. */
  lastDone: digest.optional(),
  error: z.object({ code: z.string(), message: z.string() }).optional(),
  supply: z.object({ connected: z.boolean(), importLimit: z.number().optional(), exportLimit: z.number().optional() }),
});

export type Order = z.output<typeof order>;
export type ControlCommand = z.output<typeof command>;
export type Acknowledgement = z.output<typeof acknowledgement>;

export function commandTopic(box: string): string {
  return `cls/${box}/command`;
}

export function acknowledgementTopic(box: string): string {
  return `cls/${box}/acknowledgement`;
}

export function digestOf(message: Buffer): string {
  return createHash('sha256').update(message).digest('hex');
}

export function signCommand(value: ControlCommand, signer: Signer): Promise<Buffer> {
  return signPayload(JSON.stringify(checked(command, value)), signer);
}

export function verifyCommand(message: Buffer, signers: readonly Party[]): { value: ControlCommand; signer: Party } {
  return verified(command, message, signers);
}

export function signAcknowledgement(value: Acknowledgement, signer: Signer): Promise<Buffer> {
  return signPayload(JSON.stringify(value), signer);
}

export function verifyAcknowledgement(message: Buffer, box: Party): Acknowledgement {
  return verified(acknowledgement, message, [box]).value;
}

export function describeOrder(value: Order): string {
  if (value.action !== 'limit') return `${value.action} the supply`;
  return value.watts === undefined
    ? `lift the ${value.direction} limit`
    : `limit ${value.direction} to ${value.watts} W`;
}

export function describeSupply({ connected, importLimit, exportLimit }: Acknowledgement['supply']): string {
  const limits = Object.entries({ import: importLimit, export: exportLimit })
    .filter(([, limit]) => limit !== undefined)
    .map(([direction, limit]) => `${direction} limited to ${limit} W`);
  return [connected ? 'connected' : 'disconnected', ...(limits.length > 0 ? limits : ['no limit'])].join(', ');
}

function verified<T>(schema: z.ZodType<T>, message: Buffer, signers: readonly Party[]): { value: T; signer: Party } {
  if (message.length > MAX_CONTROL_BYTES) {
    throw new Rejection('control.too-large', `the message is over the limit of ${MAX_CONTROL_BYTES} bytes`);
  }
  const { payload, signer } = verifyPayload(message, signers, MAX_CONTROL_BYTES);
  return { value: checked(schema, parseJson(payload)), signer };
}

function parseJson(payload: Buffer): unknown {
  try {
    return JSON.parse(payload.toString());
  } catch {
    throw new Rejection('control.invalid', 'the signed content is not JSON');
  }
}

function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new Rejection('control.invalid', printable(`${issue?.path.join('.') || 'message'}: ${issue?.message}`));
}
