import type { Duplex } from 'node:stream';
import type { Address } from './address.ts';

/** Which cable a socket belongs to, for taps and for faults on a link. */
export interface Link {
  readonly net: 'wan' | 'lmn' | 'han';
  /** The endpoint's name, as in `lab.json`: `wmbus`, `management`, `infoReport`, … */
  readonly name: string;
  /** Whether each direction ends by itself. Otherwise the peer's end of stream closes the connection. */
  readonly halfOpen?: boolean;
}

/** A TCP connection. It already has an `error` listener; watch `close`. */
export interface Connection extends Duplex {
  readonly localAddress?: string;
  readonly localPort?: number;
  readonly remoteAddress?: string;
  readonly remotePort?: number;
  /** Set where a capture wants the secrets of a TLS session on this connection, as NSS key log lines. */
  readonly keyLog?: (line: Buffer) => void;
}

export interface Listener {
  /** With the port that was really bound. */
  readonly address: Address;
  /** Stops listening and drops every connection that was accepted. */
  close(): Promise<void>;
}

/** How a party reaches real sockets. The lab wraps it to tap or disturb a link. */
export interface Network {
  /** Refuses with `network.unreachable`. */
  dial(link: Link, to: Address): Promise<Connection>;
  /** Refuses with `network.listen`. */
  listen(link: Link, on: Address, accept: (connection: Connection) => void): Promise<Listener>;
  send(link: Link, to: Address, datagram: Buffer): Promise<void>;
  receive(link: Link, on: Address, accept: (datagram: Buffer, from: Address) => void): Promise<Listener>;
}
