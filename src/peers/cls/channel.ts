import type { Duplex } from 'node:stream';
import type { Address } from '../../base/address.ts';
import { type Clock, within } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import type { Connection, Listener, Network } from '../../base/network.ts';
import { causeOf, Rejection } from '../../base/rejection.ts';
import { MINUTE } from '../../base/time.ts';
import { acceptTls, connectTls, type HandshakeOptions, type TlsContext } from '../../pki/tls.ts';
import { requirePinned } from '../../pki/validation.ts';
import { FramedStream } from '../../protocol/socks/framing.ts';
import {
  decodeChoice,
  decodeReply,
  describeTarget,
  encodeConnect,
  encodeGreeting,
  METHOD,
  REPLY,
  type Target,
} from '../../protocol/socks/messages.ts';
import { readMessage } from '../../protocol/socks/streams.ts';

/** Leaves the gateway time for its retries in the WAN. */
const LONGEST_SETUP = 5 * MINUTE;

const FAILURES: Readonly<Record<number, readonly [string, string]>> = {
  [REPLY.noProfile]: ['cls.no-profile', 'no proxy profile in force allows this control box that target'],
  [REPLY.timeout]: ['cls.wan-timeout', 'the market participant did not answer in time'],
  [REPLY.refused]: ['cls.wan-refused', 'the market participant is down, or one side refused the other'],
};

/** The control box's side of IF_GW_CLS. */
export interface HanEnd {
  readonly clock: Clock;
  readonly network: Network;
  readonly announce: Announce;
  /** The box's own certificate and key. */
  readonly context: TlsContext;
  /** The gateway's HAN certificate, PEM. Asked for at each handshake, so that a renewal can be followed. */
  readonly gatewayCertificate: () => string;
}

export interface Route {
  /** The gateway's `socks` endpoint. */
  readonly gateway: Address;
  readonly target: Target;
  /** `sni` is plain mutual TLS, with the target's name in the handshake. */
  readonly protocol: 'socks' | 'sni';
}

/** HKS3: asks the gateway for a channel, and gives the stream that ends at the market participant. */
export async function openChannel(end: HanEnd, { gateway, target, protocol }: Route): Promise<Duplex> {
  const connection = await end.network.dial({ net: 'han', name: 'socks', halfOpen: true }, gateway);
  try {
    if (protocol === 'sni')
      return (await connectTls(connection, { ...handshake(end), serverName: target.host })).socket;
    return await within(end.clock, LONGEST_SETUP, 'reply from the gateway', negotiate(connection, end, target));
  } catch (error) {
    connection.destroy();
    throw error;
  }
}

/** HKS4 and HKS5: waits for the channels that the gateway opens. */
export function awaitChannels(end: HanEnd, on: Address, accept: (channel: Duplex) => void): Promise<Listener> {
  return end.network.listen({ net: 'han', name: 'cls', halfOpen: true }, on, (connection) => {
    acceptTls(connection, handshake(end)).then(
      ({ socket }) => accept(socket),
      (error: unknown) => announceFailure(end, error),
    );
  });
}

export function announceFailure({ announce }: HanEnd, error: unknown): void {
  announce({ party: 'cls', kind: 'channel.failed', tone: 'refusal', text: `no channel: ${causeOf(error)}` });
}

async function negotiate(connection: Connection, end: HanEnd, target: Target): Promise<Duplex> {
  connection.write(encodeGreeting());
  if ((await readMessage(connection, 'choosing a method', decodeChoice)) !== METHOD.tls) {
    throw new Rejection('socks.method', 'the server does not offer SOCKS with TLS (method 6)');
  }
  const { socket } = await connectTls(new FramedStream(connection), handshake(end));
  socket.write(encodeConnect(target));
  const reply = await readMessage(socket, "its reply; is this box's certificate in a profile?", decodeReply);
  if (reply === REPLY.success) return socket;
  const [code, cause] = FAILURES[reply] ?? ['cls.failed', "the gateway's system log has the cause"];
  throw new Rejection(code, `the gateway gave reply ${reply} for ${describeTarget(target)}: ${cause}`);
}

function handshake({ context, clock, gatewayCertificate }: HanEnd): HandshakeOptions {
  return { context, clock, judge: (certificate) => void requirePinned(certificate, gatewayCertificate()) };
}
