import { constants } from 'node:crypto';
import { isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { connect, createSecureContext, type SecureContext, TLSSocket } from 'node:tls';
import { after, type Clock } from '../base/clock.ts';
import type { Connection } from '../base/network.ts';
import { causeOf, InputError, Rejection } from '../base/rejection.ts';
import { formatDuration, SECOND } from '../base/time.ts';
import { CURVES, type Curve } from '../protocol/curves.ts';
import { toPem } from './pem.ts';
import { tlsFailure } from './tls-failure.ts';

/** The four suites of FCS_COP.1/TLS, by their OpenSSL names. */
export const TLS_SUITES = [
  'ECDHE-ECDSA-AES128-GCM-SHA256',
  'ECDHE-ECDSA-AES256-GCM-SHA384',
  'ECDHE-ECDSA-AES128-SHA256',
  'ECDHE-ECDSA-AES256-SHA384',
] as const;
export type TlsSuite = (typeof TLS_SUITES)[number];

const HANDSHAKE_TIMEOUT = 30 * SECOND;

export type TlsContext = SecureContext;

export interface TlsSettings {
  /** PEM; issuers may follow the party's own certificate. Only a client may go without. */
  readonly certificate?: string;
  readonly privateKey?: string;
  /** These narrow the profile. In TLS 1.2 the curves must include those of both certificates. */
  readonly suites?: readonly TlsSuite[];
  readonly curves?: readonly Curve[];
}

export interface HandshakeOptions {
  readonly context: TlsContext;
  readonly clock: Clock;
  /**
   * Decides on the peer's certificate (PEM) before any application byte is handed over, and refuses by throwing a
   * `Rejection`. Nothing else is checked: neither the machine's time nor its trust store has a say.
   */
  readonly judge: (certificate: string) => void | Promise<void>;
  /** Default: 30 seconds on `clock`. */
  readonly timeout?: number;
  /** The most plaintext in one record that we send, from 512 to 16384 bytes. */
  readonly maxFragment?: number;
}

export interface ClientOptions extends HandshakeOptions {
  /** For SNI. An IP address is not sent (RFC 6066, 3). */
  readonly serverName?: string;
}

export interface ServerOptions extends HandshakeOptions {
  /** Default: `required`. `judge` is not called for a client that shows none. */
  readonly clientCertificate?: 'required' | 'optional' | 'none';
}

export interface TlsSession {
  /** It already has an `error` listener, and any error destroys it; watch `close`. */
  readonly socket: TLSSocket;
  /** PEM. Missing only where a client certificate is not required. */
  readonly peerCertificate: string | undefined;
  readonly suite: string;
  /** The name that a client asked this server for. */
  readonly serverName: string | undefined;
}

/** TLS 1.2 as the Security Target allows it. Make one per identity and reuse it, as client and as server. */
export function tlsContext({ certificate, privateKey, suites = TLS_SUITES, curves = CURVES }: TlsSettings): TlsContext {
  try {
    return createSecureContext({
      cert: certificate,
      key: privateKey,
      ca: [],
      minVersion: 'TLSv1.2',
      maxVersion: 'TLSv1.2',
      ciphers: suites.join(':'),
      ecdhCurve: curves.join(':'),
      sigalgs: 'ECDSA+SHA256:ECDSA+SHA384:ECDSA+SHA512',
      secureOptions: constants.SSL_OP_NO_TICKET | constants.SSL_OP_NO_RENEGOTIATION,
    });
  } catch (error) {
    const message = `cannot use this certificate and key for TLS; both must be PEM and belong together (${causeOf(error)})`;
    throw new InputError('tls.credentials', message, { cause: error });
  }
}

/** Shakes hands as the client. A refusal destroys `transport`. */
export async function connectTls(transport: Connection | Duplex, options: ClientOptions): Promise<TlsSession> {
  requireOpen(transport);
  const { context, serverName } = options;
  const socket = connect({
    socket: transport,
    secureContext: context,
    servername: serverName && !isIP(serverName) ? serverName : undefined,
    rejectUnauthorized: false,
    checkServerIdentity: () => undefined,
  });
  return handshake(socket, transport, options, { done: 'secureConnect', anonymous: false });
}

/** Shakes hands as the server. A refusal destroys `transport`. */
export async function acceptTls(transport: Connection | Duplex, options: ServerOptions): Promise<TlsSession> {
  requireOpen(transport);
  const { context, clientCertificate = 'required' } = options;
  const socket = new TLSSocket(transport, {
    isServer: true,
    secureContext: context,
    requestCert: clientCertificate !== 'none',
    rejectUnauthorized: false,
  });
  // Without a `tls.Server`, Node reports a bad record after the handshake under this name only.
  socket.on('_tlsError', (error: Error) => socket.destroy(error));
  return handshake(socket, transport, options, { done: 'secure', anonymous: clientCertificate !== 'required' });
}

interface Side {
  readonly done: 'secure' | 'secureConnect';
  /** Whether the peer may go without a certificate. */
  readonly anonymous: boolean;
}

async function handshake(
  socket: TLSSocket,
  transport: Connection,
  options: HandshakeOptions,
  side: Side,
): Promise<TlsSession> {
  socket.on('error', () => socket.destroy());
  if (transport.keyLog) socket.on('keylog', (line) => transport.keyLog?.(line));
  if (options.maxFragment) socket.setMaxSendFragment(options.maxFragment);
  try {
    const session = await established(socket, options, side);
    if (session.peerCertificate) await options.judge(session.peerCertificate);
    else if (!side.anonymous) throw new Rejection('tls.no-certificate', 'the peer showed no certificate');
    return session;
  } catch (error) {
    socket.destroy();
    transport.destroy();
    throw error;
  }
}

function established(socket: TLSSocket, options: HandshakeOptions, side: Side): Promise<TlsSession> {
  const { clock, timeout = HANDSHAKE_TIMEOUT } = options;
  return new Promise((resolve, reject) => {
    const timer = after(clock, timeout, () => {
      fail(new Rejection('tls.timeout', `the peer did not finish the handshake within ${formatDuration(timeout)}`));
    });
    const stopWatching = (): void => {
      timer.cancel();
      socket.off('error', fail).off('end', closed).off('close', closed);
    };
    const fail = (error: unknown): void => {
      stopWatching();
      reject(tlsFailure(error));
    };
    const closed = (): void => fail(closedEarly());
    socket.on('error', fail).on('end', closed).on('close', closed);
    socket.once(side.done, () => {
      stopWatching();
      resolve(describeSession(socket));
    });
  });
}

function describeSession(socket: TLSSocket): TlsSession {
  const raw: Buffer | undefined = socket.getPeerCertificate()?.raw;
  return {
    socket,
    peerCertificate: raw && toPem('CERTIFICATE', raw),
    suite: socket.getCipher().name,
    serverName: 'servername' in socket && typeof socket.servername === 'string' ? socket.servername : undefined,
  };
}

function requireOpen(transport: Duplex): void {
  if (transport.destroyed) throw closedEarly();
}

function closedEarly(): Rejection {
  return new Rejection('tls.closed', 'the peer closed the connection during the handshake');
}
