import type { Duplex } from 'node:stream';
import { after, type Clock, type Timer } from '../../base/clock.ts';
import { parseDuration } from '../../base/time.ts';
import type { TlsSession } from '../../pki/tls.ts';
import type { ChannelSettings } from '../../protocol/profiles/wan.ts';

export type ChannelLimits = Pick<ChannelSettings, 'idleTimeout' | 'maxSession'>;

/** An established TLS channel. Watch `socket` for `close`. */
export interface Channel extends Omit<TlsSession, 'socket'> {
  readonly socket: Duplex;
  /** Tells the idle limit that the channel is in use. */
  touch(): void;
  /** Says goodbye, without waiting for the peer to do so. */
  close(): void;
}

/** Ends a session at its idle limit and, whatever passes, at its longest session time (FIA_UAU.6). */
export function limitedChannel(session: TlsSession, limits: ChannelLimits, clock: Clock, expired: () => void): Channel {
  const { socket } = session;
  const idleTimeout = parseDuration(limits.idleTimeout);
  let lastUsed = clock.now();
  let idleTimer: Timer | undefined;
  let graceTimer: Timer | undefined;
  const close = (): void => {
    if (socket.destroyed) return;
    socket.destroySoon();
    // A peer that reads nothing must not keep the channel by holding up our last bytes.
    graceTimer ??= after(clock, 1000, () => socket.destroy());
  };
  const watchIdleness = (): void => {
    if (clock.now() >= lastUsed + idleTimeout) close();
    else idleTimer = clock.at(lastUsed + idleTimeout, watchIdleness);
  };
  const sessionTimer = after(clock, parseDuration(limits.maxSession), () => {
    close();
    expired();
  });
  if (idleTimeout > 0) watchIdleness();
  socket.once('close', () => {
    for (const timer of [idleTimer, sessionTimer, graceTimer]) timer?.cancel();
  });
  const touch = (): void => {
    lastUsed = clock.now();
  };
  return { ...session, touch, close };
}
