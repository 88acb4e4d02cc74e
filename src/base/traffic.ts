import type { Socket } from 'node:net';

/** Real time for which silence from an outside peer that we dialled, or a stalled pair, holds the clock. */
const PATIENCE = 2000;
/** The same for an outside client of ours, which need not answer what we wrote. */
const PATIENCE_WITH_CLIENTS = 250;
/** The same after an outside peer spoke last, in case more follows. */
const PATIENCE_AFTER_INPUT = 10;

interface End {
  readonly socket: Socket;
  readonly dialled: boolean;
  peer?: End;
  read: number;
  written: number;
  /** Whether the other end has closed, as last seen. */
  orphaned: boolean;
  spokeLast: boolean;
  changedAt: number;
}

/**
 * Tells a stepped clock whether an exchange is in flight.
 *
 * Where both ends of a connection are in this process that is exact: one has written bytes that the other has not read,
 * or has closed without the other knowing. Of an outside peer we know only whether we spoke last, so it gets a moment
 * of real time to answer.
 */
export class Traffic {
  readonly #ends = new Set<End>();
  /** The ends that have been busy since the last rest. While one of them is, a fleet's thousands of others need no look. */
  readonly #lively = new Set<End>();
  readonly #unpaired = new Map<string, End>();
  readonly #datagrams = new Map<number, { pending: number; sentAt: number }>();

  watch(socket: Socket, dialled: boolean): void {
    const changedAt = performance.now();
    const end: End = { socket, dialled, read: 0, written: 0, orphaned: false, spokeLast: dialled, changedAt };
    this.#ends.add(end);
    socket.once('close', () => {
      this.#ends.delete(end);
      this.#lively.delete(end);
    });
    if (socket.connecting) socket.once('connect', () => this.#pair(end));
    else this.#pair(end);
  }

  /** Notes a UDP port of this process. Call `arrived` for each datagram, and `close` at the end. */
  watchDatagrams(port: number): { arrived(): void; close(): void } {
    const state = { pending: 0, sentAt: 0 };
    this.#datagrams.set(port, state);
    return {
      arrived: () => {
        state.pending = Math.max(state.pending - 1, 0);
      },
      close: () => this.#datagrams.delete(port),
    };
  }

  datagramSent(port: number): void {
    const state = this.#datagrams.get(port);
    if (!state) return;
    state.pending++;
    state.sentAt = performance.now();
  }

  /** `moving` if bytes have passed since the last call, `waiting` if some are still on their way. */
  state(): 'moving' | 'waiting' | 'quiet' {
    const now = performance.now();
    // Who spoke last to an outside peer cannot be seen later, so those are looked at every time.
    for (const end of this.#unpaired.values()) this.#lively.add(end);
    const busy = this.#survey(this.#lively, now) ?? this.#survey(this.#ends, now);
    if (busy) return busy;
    this.#lively.clear();
    for (const state of this.#datagrams.values()) {
      if (state.pending > 0 && now - state.sentAt < PATIENCE) return 'waiting';
      state.pending = 0;
    }
    return 'quiet';
  }

  #survey(ends: ReadonlySet<End>, now: number): 'moving' | 'waiting' | undefined {
    let moving = false;
    for (const end of ends) {
      if (!refresh(end, now)) continue;
      moving = true;
      this.#lively.add(end);
      if (end.peer && this.#ends.has(end.peer)) this.#lively.add(end.peer);
    }
    if (moving) return 'moving';
    for (const end of ends) if (inFlight(end, now)) return 'waiting';
    return undefined;
  }

  #pair(end: End): void {
    const { localPort, remotePort } = end.socket;
    const peerKey = `${remotePort}>${localPort}`;
    const peer = this.#unpaired.get(peerKey);
    if (peer) {
      this.#unpaired.delete(peerKey);
      end.peer = peer;
      peer.peer = end;
      return;
    }
    const key = `${localPort}>${remotePort}`;
    this.#unpaired.set(key, end);
    end.socket.once('close', () => this.#unpaired.get(key) === end && this.#unpaired.delete(key));
  }
}

function refresh(end: End, now: number): boolean {
  // The counters of a TCP socket keep running underneath a TLS socket that wraps it.
  const read = end.socket.bytesRead;
  const written = end.socket.bytesWritten ?? 0;
  const orphaned = end.peer?.socket.destroyed ?? false;
  if (read === end.read && written === end.written && orphaned === end.orphaned) return false;
  end.spokeLast = written !== end.written;
  end.read = read;
  end.written = written;
  end.orphaned = orphaned;
  end.changedAt = now;
  return true;
}

function inFlight(end: End, now: number): boolean {
  const { peer, socket } = end;
  if (socket.destroyed) return true;
  if (!peer) {
    const patience = end.dialled ? PATIENCE : PATIENCE_WITH_CLIENTS;
    return now - end.changedAt < (end.spokeLast ? patience : PATIENCE_AFTER_INPUT);
  }
  const silence = now - Math.max(end.changedAt, peer.changedAt);
  if (end.orphaned) return silence < PATIENCE_WITH_CLIENTS;
  const unread = peer.written > end.read || (peer.socket.writableEnded && !socket.readableEnded);
  return unread && silence < PATIENCE;
}
