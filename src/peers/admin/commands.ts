import { randomUUID } from 'node:crypto';
import type { Clock } from '../../base/clock.ts';
import { InputError } from '../../base/rejection.ts';
import { formatDuration, MINUTE } from '../../base/time.ts';
import type { Decrypter, Signer } from '../../protocol/cms/keys.ts';
import { open, seal } from '../../protocol/cms/message.ts';
import { decodeBody, encodeBody, MAX_BODY_BYTES } from '../../protocol/cosem/body.ts';
import { type Answer, type Command, LONGEST_COMMAND_LIFE, signCommand } from '../../protocol/cosem/command.ts';
import { MEDIA_TYPE, type Syntax, syntaxOf } from '../../protocol/cosem/media-type.ts';
import { devicePath, type ResourceRequest } from '../../protocol/cosem/resource.ts';
import { readRefusal } from '../../protocol/cosem/status.ts';
import type { Gateways } from './gateways.ts';

export interface CommandOptions {
  /** Of the bodies. Default: JSON. */
  readonly syntax?: Syntax;
  /** How long the gateway will take the command. Default: 5 minutes. */
  readonly validFor?: number;
}

/** What the administrator needs to write to its gateways and to read what they send. */
export interface Correspondence {
  readonly clock: Clock;
  readonly gateways: Gateways;
  readonly signer: Signer;
  readonly decrypter: Decrypter;
}

/** A command that this gateway alone can read, and takes once, whoever delivers it. */
export async function writeCommand(
  { clock, gateways, signer }: Correspondence,
  gatewayId: string,
  { verb, resource, value }: ResourceRequest,
  { syntax = 'json', validFor = 5 * MINUTE }: CommandOptions,
): Promise<Command> {
  if (validFor > LONGEST_COMMAND_LIFE) {
    throw new InputError('command.too-early', `a command is valid for ${formatDuration(LONGEST_COMMAND_LIFE)} at most`);
  }
  const target = `${devicePath(gatewayId)}/${resource}`;
  const headers: Record<string, string> = { accept: MEDIA_TYPE[syntax] };
  let body: Buffer = Buffer.alloc(0);
  if (value !== undefined) {
    headers['content-type'] = MEDIA_TYPE[syntax];
    const content = encodeBody(value, syntax, { part: 'request', verb, path: resource });
    body = await seal(content, { signer, recipient: gateways.recipient(gatewayId), includeCertificate: false });
  }
  const ticket = { id: randomUUID(), expires: clock.now() + validFor };
  return signCommand(gatewayId, { verb, target, headers, body }, ticket, (text) => signer.sign(text, 'sha256'));
}

/** The value in a gateway's answer. A refusal is thrown as the gateway worded it. */
export async function readAnswer(correspondence: Correspondence, gatewayId: string, answer: Answer): Promise<unknown> {
  const value = answer.body.length === 0 ? {} : await openBody(correspondence, gatewayId, answer);
  if (answer.status >= 200 && answer.status < 300) return value;
  throw readRefusal(answer.status, value);
}

export async function openBody(
  { gateways, decrypter }: Correspondence,
  gatewayId: string,
  { headers, body }: Pick<Answer, 'headers' | 'body'>,
): Promise<unknown> {
  const syntax = syntaxOf(headers['content-type']);
  const keys = { signers: gateways.signers(gatewayId), decrypters: [decrypter] };
  return decodeBody((await open(body, { ...keys, maxBytes: MAX_BODY_BYTES })).payload, syntax);
}
