import type { Duplex } from 'node:stream';
import type { Clock } from '../base/clock.ts';
import type { Link } from '../base/network.ts';
import { Rejection } from '../base/rejection.ts';
import type { Credential } from '../pki/keys.ts';
import { requirePinned } from '../pki/requirements.ts';
import { selfSignedCredential } from '../pki/self-signed.ts';
import { type HandshakeOptions, tlsContext } from '../pki/tls.ts';

// The channel between gateway and module: TLS with pinned certificates, and in it JSON messages after their length.

export const CHANNEL_VERSION = 1;
export const MODULE_LINK: Link = { net: 'han', name: 'securityModule' };

/** Room for the signature check of a 48 MiB firmware image. */
const LARGEST_MESSAGE = 65 << 20;
const PREFIX = 4;

/** What one end knows: its own key and certificate, and the other end's certificate. */
export interface ChannelEnd extends Credential {
  readonly peerCertificate: string;
}

/** Pairs a gateway with its module, as the factory does. */
export function createChannel(now: number): { readonly module: ChannelEnd; readonly gateway: ChannelEnd } {
  const module = selfSignedCredential('lmn', { name: 'security-module', now });
  const gateway = selfSignedCredential('lmn', { name: 'gateway', now });
  return {
    module: { ...module, peerCertificate: gateway.certificate },
    gateway: { ...gateway, peerCertificate: module.certificate },
  };
}

/** Dates do not count: the gateway needs its module before it has a valid time. */
export function channelHandshake(end: ChannelEnd, clock: Clock): HandshakeOptions {
  return {
    context: tlsContext(end),
    clock,
    judge: (certificate) => {
      requirePinned(certificate, end.peerCertificate);
    },
  };
}

export function sendMessage(socket: Duplex, message: object): void {
  const body = Buffer.from(JSON.stringify(withBase64(message)));
  if (body.length > LARGEST_MESSAGE) {
    throw new Rejection('module.argument', `a message to the security module has ${LARGEST_MESSAGE} bytes at most`);
  }
  const prefix = Buffer.alloc(PREFIX);
  prefix.writeUInt32BE(body.length);
  socket.write(Buffer.concat([prefix, body]));
}

/** Hands over each message. One that is too long or is not JSON ends the connection. */
export function receiveMessages(socket: Duplex, accept: (message: unknown) => void): void {
  let chunks: Buffer[] = [];
  let buffered = 0;
  let bodyLength: number | undefined;
  const take = (length: number): Buffer => {
    const [only] = chunks;
    const all = only && chunks.length === 1 ? only : Buffer.concat(chunks);
    buffered -= length;
    chunks = buffered > 0 ? [all.subarray(length)] : [];
    return all.subarray(0, length);
  };
  socket.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    buffered += chunk.length;
    while (!socket.destroyed && buffered >= (bodyLength ?? PREFIX)) {
      if (bodyLength === undefined) {
        bodyLength = take(PREFIX).readUInt32BE();
        if (bodyLength > LARGEST_MESSAGE) socket.destroy();
        continue;
      }
      const message = parse(take(bodyLength));
      bodyLength = undefined;
      if (message === undefined) socket.destroy();
      else accept(message);
    }
  });
}

function withBase64(value: unknown): unknown {
  if (Buffer.isBuffer(value)) return { base64: value.toString('base64') };
  if (Array.isArray(value)) return value.map(withBase64);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, withBase64(field)]));
}

function parse(body: Buffer): unknown {
  try {
    return JSON.parse(body.toString(), (_name, value: { base64?: unknown } | null) =>
      typeof value?.base64 === 'string' ? Buffer.from(value.base64, 'base64') : value,
    );
  } catch {
    return undefined;
  }
}
