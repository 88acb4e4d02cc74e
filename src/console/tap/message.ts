import type { Link } from '../../base/network.ts';
import type { LogLine } from '../browser/contract/common.ts';
import type { Direction, MessageSummary } from '../browser/contract/messages.ts';
import type { Piece, TlsConversation } from './tls-records.ts';

/** A telegram, a datagram, a handshake, a request with its answer, or one burst on the bus. */
export interface Message {
  readonly id: number;
  readonly at: number;
  /** By the gateway's clock, which is the one that its log keeps. */
  readonly gatewayTime: number;
  /** The last log record that was known before it. */
  readonly logMark: number;
  readonly link: Link;
  readonly direction: Direction;
  readonly phase: MessageSummary['phase'];
  readonly tls?: TlsConversation;
  /** The one that opened its connection. */
  readonly handshake?: Message;
  /** Cut off past a limit, while `size` counts on. */
  readonly pieces: Piece[];
  /** The SML files that a wired meter put into it. */
  readonly files: Buffer[];
  peer: string;
  size: number;
  endedAt: number;
  /** What the system log says about it. Missing until the log has been read. */
  records?: readonly LogLine[];
  /** What `summarise` worked out, until the message changes. */
  summary?: MessageSummary;
}

export function bytesOf({ pieces }: Message, direction?: Direction): Buffer {
  return Buffer.concat(pieces.flatMap((piece) => (direction && piece.direction !== direction ? [] : piece.bytes)));
}
