import { createHash } from 'node:crypto';
import { attempt, Rejection } from '../../base/rejection.ts';
import { DAY, formatInstant, parseInstant } from '../../base/time.ts';

// The guideline signs bodies only, so it neither covers a DELETE nor ties a body to its resource. Three headers do:
// they carry a signature over the whole request, with an id and an expiry that stop replays.

/** How far ahead a command may expire, which bounds how long a gateway must remember it. */
export const LONGEST_COMMAND_LIFE: number = 31 * DAY;

/** An HTTP request or response, whatever carries it. Header names are in lower case. */
export interface Message {
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: Buffer;
}

export interface Command extends Message {
  readonly verb: string;
  /** The path and query, exactly as in the request line. */
  readonly target: string;
}

export interface Answer extends Message {
  readonly status: number;
}

export interface CommandTicket {
  /** A UUID in lower case, never used before. */
  readonly id: string;
  readonly expires: number;
}

export interface CommandProof extends CommandTicket {
  readonly signedText: Buffer;
  /** ECDSA with SHA-256, in DER. */
  readonly signature: Buffer;
}

export async function signCommand(
  gatewayId: string,
  command: Command,
  { id, expires }: CommandTicket,
  sign: (text: Buffer) => Promise<Buffer>,
): Promise<Command> {
  const headers = { ...command.headers, 'x-cid': `uuid:${id}`, 'x-command-expires': formatInstant(expires) };
  const signature = await sign(signedText(gatewayId, { ...command, headers }));
  return { ...command, headers: { ...headers, 'x-command-signature': signature.toString('base64') } };
}

/** What the gateway `gatewayId` has to verify. */
export function readProof(gatewayId: string, command: Command): CommandProof {
  const header = (name: string, shape: RegExp, example: string): string => {
    const found = shape.exec(command.headers[name] ?? '')?.[1];
    if (found === undefined)
      throw new Rejection('command.unsigned', `every command needs the header ${name}: ${example}`);
    return found;
  };
  const id = header('x-cid', /^uuid:([0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})$/i, 'uuid:<a fresh UUID>');
  const expiry = header(
    'x-command-expires',
    /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.\d{1,9})?(?:Z|\+00:00)$/,
    '<a time like 2026-03-29T01:00:00Z>',
  );
  const signature = header('x-command-signature', /^([A-Za-z0-9+/]{8,200}={0,2})$/, '<ECDSA in DER, as Base64>');
  const expires = attempt(() => parseInstant(`${expiry}Z`));
  if (expires instanceof Rejection) throw new Rejection('command.unsigned', `x-command-expires: ${expires.message}`);
  return {
    id: id.toLowerCase(),
    expires,
    signedText: signedText(gatewayId, command),
    signature: Buffer.from(signature, 'base64'),
  };
}

/** No header value or request target can hold a line feed, so the lines cannot be confused. */
function signedText(gatewayId: string, { verb, target, headers, body }: Command): Buffer {
  const lines = [
    'smgw-command-1',
    gatewayId,
    verb,
    target,
    headers['x-cid'],
    headers['x-command-expires'],
    headers['content-type'] ?? '',
    createHash('sha256').update(body).digest('hex'),
  ];
  return Buffer.from(`${lines.join('\n')}\n`);
}
