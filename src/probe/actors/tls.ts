import { once } from 'node:events';
import { Duplex } from 'node:stream';
import { type ConnectionOptions, connect, type TLSSocket } from 'node:tls';
import { systemClock, within } from '../../base/clock.ts';
import { causeOf, codeOf, Rejection } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';
import type { Credential } from '../../pki/keys.ts';
import { CURVES } from '../../protocol/curves.ts';
import type { Finding } from '../steps.ts';
import type { Target } from '../target.ts';

export type HanEndpoint = 'consumer' | 'technician';

/** Real time that an actor waits for an answer. It leaves the lab's clock alone. */
export const PATIENCE: number = 30 * SECOND;

export interface Offer extends ConnectionOptions {
  readonly credential?: Credential;
  /** Changes what the client writes, below TLS. */
  readonly alter?: (bytes: Buffer) => Buffer;
}

/** OpenSSL as a client that offers whatever it is told to, and trusts anyone. Refuses with `probe.handshake`. */
export async function dialTls(target: Target, endpoint: HanEndpoint, offer: Offer = {}): Promise<TLSSocket> {
  const { credential, alter, ...options } = offer;
  const connection = await target.network.dial({ net: 'han', name: endpoint }, target.address(endpoint));
  target.defer(() => connection.destroy());
  const socket = connect({
    socket: alter ? altering(connection, alter) : connection,
    cert: credential?.certificate,
    key: credential?.privateKey,
    ca: [],
    ecdhCurve: CURVES.join(':'),
    rejectUnauthorized: false,
    ...options,
  }).on('error', () => socket.destroy());
  await within(systemClock, PATIENCE, 'handshake', once(socket, 'secureConnect')).catch((error: unknown) => {
    if (error instanceof Rejection) throw error;
    throw new Rejection('probe.handshake', codeOf(error) ?? causeOf(error));
  });
  return socket;
}

function altering(connection: Duplex, alter: (bytes: Buffer) => Buffer): Duplex {
  const shim = new Duplex({
    read: () => {},
    write: (bytes: Buffer, _encoding, done) => void connection.write(alter(bytes), () => done()),
  });
  connection.on('data', (bytes: Buffer) => shim.push(bytes)).once('close', () => shim.push(null));
  return shim;
}

export interface Handshake {
  /** OpenSSL's name for what went wrong. Without one, the handshake was completed. */
  readonly failure?: string;
  readonly version?: string;
  readonly suite?: string;
  readonly curve?: string;
  /** DER. */
  readonly certificate?: Buffer;
}

/** Shakes hands and hangs up. */
export async function shakeHands(target: Target, endpoint: HanEndpoint, offer: Offer = {}): Promise<Handshake> {
  try {
    const socket = await dialTls(target, endpoint, offer);
    const handshake = agreedOn(socket);
    socket.destroy();
    return handshake;
  } catch (error) {
    if (error instanceof Rejection && error.code === 'probe.handshake') return { failure: error.message };
    throw error;
  }
}

export function agreedOn(socket: TLSSocket): Handshake {
  const key = socket.getEphemeralKeyInfo();
  return {
    version: socket.getProtocol() ?? undefined,
    suite: socket.getCipher().name,
    curve: key && 'name' in key ? key.name : undefined,
    certificate: socket.getPeerCertificate().raw,
  };
}

export function completed({ failure, version, suite, curve }: Handshake): Finding {
  if (failure !== undefined) return { met: false, got: `a failed handshake (${failure})` };
  return { met: true, got: `a session in ${[version, suite, curve].filter(Boolean).join(', ')}` };
}

/** Only the peer's own refusal counts: an offer that our OpenSSL declines to make proves nothing. */
export function declined(handshake: Handshake): Finding {
  return { ...completed(handshake), met: /ALERT|ECONNRESET|EPIPE/.test(handshake.failure ?? '') };
}
