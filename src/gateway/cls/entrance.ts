import type { Duplex } from 'node:stream';
import { codeOf, Rejection } from '../../base/rejection.ts';
import { FramedStream, STATE } from '../../protocol/socks/framing.ts';
import {
  decodeConnect,
  decodeGreeting,
  encodeChoice,
  encodeReply,
  METHOD,
  REPLY,
  requireServerName,
  type Target,
} from '../../protocol/socks/messages.ts';
import { readMessage } from '../../protocol/socks/streams.ts';

const TLS_HANDSHAKE = 0x16;

/** Table 11.1 of the Detailspezifikation, and RFC 1928 for what that leaves out. */
const REPLIES: Readonly<Record<string, number>> = {
  'socks.command': REPLY.command,
  'socks.address-type': REPLY.addressType,
  'socks.name': REPLY.noProfile,
  'cls.no-profile': REPLY.noProfile,
  'cls.wan-timeout': REPLY.timeout,
  'cls.wan-refused': REPLY.refused,
};

export interface Authenticated {
  readonly socket: Duplex;
  readonly serverName: string | undefined;
}

/** A control box that has authenticated, in whichever protocol it chose. */
export interface Caller<Session> {
  readonly session: Session;
  target(): Promise<Target>;
  accept(): void;
  /** Says as much as the protocol allows, and ends our direction. */
  refuse(error: unknown): void;
}

/** HKS3. The first byte tells SOCKS with TLS inside from plain TLS that names its target by SNI. */
export async function admit<Session extends Authenticated>(
  connection: Duplex,
  authenticate: (transport: Duplex) => Promise<Session>,
): Promise<Caller<Session>> {
  const first = await readMessage(connection, 'its first byte', (bytes) => ({ value: bytes[0], length: 0 }));
  if (first === TLS_HANDSHAKE) return plainCaller(await authenticate(connection));
  const methods = await readMessage(connection, 'the end of its greeting', decodeGreeting);
  if (!methods.includes(METHOD.tls)) {
    connection.end(encodeChoice(METHOD.noneAcceptable));
    throw new Rejection(
      'socks.method',
      `the client offers the methods [${methods.slice(0, 8)}]; only 6 (TLS) is allowed`,
    );
  }
  connection.write(encodeChoice(METHOD.tls));
  const framed = new FramedStream(connection);
  const session = await authenticate(framed).catch((error: unknown) => {
    throw framed.errored instanceof Rejection ? framed.errored : error;
  });
  return socksCaller(session, framed);
}

function plainCaller<Session extends Authenticated>(session: Session): Caller<Session> {
  const { socket, serverName } = session;
  return {
    session,
    async target() {
      if (!serverName)
        throw new Rejection(
          'cls.no-target',
          "the handshake names no server: send the profile's localServerName as SNI",
        );
      return { by: 'name', host: requireServerName(serverName.toLowerCase()), port: 0 };
    },
    accept: () => {},
    refuse: () => socket.end().resume(),
  };
}

function socksCaller<Session extends Authenticated>(session: Session, framed: FramedStream): Caller<Session> {
  const { socket } = session;
  return {
    session,
    async target() {
      // The guideline lists an option phase and defines no option. A client that has one expects its echo.
      const options = await readMessage(socket, 'CONNECT', (bytes) =>
        framed.peerState === STATE.options ? { value: bytes, length: bytes.length } : { value: undefined, length: 0 },
      );
      if (options) socket.write(options);
      return readMessage(socket, 'the end of CONNECT', decodeConnect);
    },
    accept: () => socket.write(encodeReply(REPLY.success)),
    refuse: (error) => socket.end(encodeReply(REPLIES[codeOf(error) ?? ''] ?? REPLY.failure)).resume(),
  };
}
