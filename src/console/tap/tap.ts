import { attempt, Rejection } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';
import type { Lab } from '../../lab/lab.ts';
import type { Conversation, Direction, Passage } from '../../lab/wire/wire.ts';
import type { Meter } from '../../peers/meters/meter.ts';
import { TelegramDecoder } from '../../protocol/wmbus/decoder.ts';
import { MAX_LINE_LENGTH } from '../../protocol/wmbus/lines.ts';
import type { Message } from './message.ts';
import { type Piece, RECORD, TlsConversation } from './tls-records.ts';

/** Each link keeps its own, so that busy meters do not wash out the day's one report. */
export const MESSAGES_PER_LINK = 200;
const BYTES_PER_LINK = 2 << 20;
const BYTES_PER_MESSAGE = 256 << 10;
const PIECES_PER_MESSAGE = 400;
/** Silence after which bytes start a new message. */
const GAP = SECOND;

/** Who is at the far end of each link, and who asks on it. */
const ENDS: Readonly<Record<string, { peer: string; asker?: Direction }>> = {
  wakeup: { peer: 'admin' },
  management: { peer: 'admin', asker: 'in' },
  adminService: { peer: 'admin', asker: 'out' },
  ntp: { peer: 'admin', asker: 'out' },
  infoReport: { peer: 'emt', asker: 'out' },
  clsWan: { peer: 'emt' },
  consumer: { peer: 'consumer', asker: 'in' },
  technician: { peer: 'technician', asker: 'in' },
  devices: { peer: 'devices' },
  hdlc: { peer: 'bus' },
};

interface Line {
  readonly conversation: Conversation;
  readonly tls: TlsConversation;
  handshake?: Message;
  current?: Message;
  unfinished: string;
}

export interface LogPosition {
  readonly mark: number;
  /** Whether a connection is the one over which the console reads the log. */
  owns(conversation: Conversation): boolean;
}

/** Keeps the latest messages on a gateway's cables. Make it before the lab starts, or it misses the handshakes. */
export class Tap {
  readonly #lab: Lab;
  readonly #log: LogPosition;
  readonly #lines = new Map<number, Line>();
  readonly #kept = new Map<string, Message[]>();
  readonly #heard = new WeakSet<Meter>();
  #count = 0;

  constructor(lab: Lab, log: LogPosition) {
    this.#lab = lab;
    this.#log = log;
    lab.wire.passed.on((passage) => this.#take(passage));
    lab.wire.secrets.on((secret) => {
      for (const { conversation, tls } of this.#lines.values()) {
        if (isOwnPeer(lab, conversation)) tls.learn(secret.toString());
      }
    });
  }

  /** Newest first. */
  get messages(): Message[] {
    return [...this.#kept.values()].flat().sort((a, b) => b.id - a.id);
  }

  get openLinks(): string[] {
    return [...new Set([...this.#lines.values()].map(({ conversation }) => conversation.link.name))];
  }

  #take(passage: Passage): void {
    const { conversation, kind, direction, bytes } = passage;
    const fresh = (): Line => ({ conversation, tls: new TlsConversation(), unfinished: '' });
    if (kind === 'open') this.#lines.set(conversation.id, fresh());
    const line = kind === 'datagram' ? fresh() : this.#lines.get(conversation.id);
    if (kind === 'close') this.#lines.delete(conversation.id);
    if (!line || kind === 'open' || this.#log.owns(conversation)) return;
    const { name } = conversation.link;
    if (name === 'wmbus') this.#takeTelegrams(line, passage);
    else if (kind === 'close') return;
    else if (name === 'hdlc' || name === 'socks' || kind === 'datagram') this.#add(line, { direction, bytes });
    else for (const piece of line.tls.push(direction, bytes)) this.#add(line, piece);
    if (name === 'hdlc') this.#listenToMeters();
  }

  #takeTelegrams(line: Line, { kind, bytes }: Passage): void {
    const texts = (line.unfinished + (kind === 'close' ? '\n' : bytes.toString('latin1'))).split('\n');
    line.unfinished = texts.pop()?.slice(0, MAX_LINE_LENGTH) ?? '';
    for (const text of texts.slice(-MESSAGES_PER_LINK)) {
      const decoded = new TelegramDecoder({ keyFor: () => undefined }).decodeLine(text);
      if (!decoded) continue;
      line.current = undefined;
      const piece: Piece = { direction: 'in', bytes: Buffer.from(text.trim().slice(0, MAX_LINE_LENGTH), 'latin1') };
      this.#add(line, piece).peer = decoded.telegram?.deviceId ?? '?';
    }
  }

  #add(line: Line, piece: Piece): Message {
    const now = this.#lab.clock.now();
    const message = line.current && continues(line.current, piece, now) ? line.current : this.#begin(line, piece);
    const kept = this.#kept.get(message.link.name) ?? [];
    this.#kept.set(message.link.name, kept);
    if (message !== line.current) kept.push(message);
    line.current = message;
    if (message.phase === 'handshake') line.handshake ??= message;
    Object.assign(message, { endedAt: now, summary: undefined, records: undefined });
    message.size += piece.bytes.length;
    if (message.size <= BYTES_PER_MESSAGE) message.pieces.push(piece);
    while (kept.length > MESSAGES_PER_LINK || weightOf(kept) > BYTES_PER_LINK) kept.shift();
    return message;
  }

  #begin({ conversation: { link }, tls, handshake }: Line, piece: Piece): Message {
    const at = this.#lab.clock.now();
    return {
      id: ++this.#count,
      at,
      endedAt: at,
      gatewayTime: at + this.#lab.bench.status().offset,
      logMark: this.#log.mark,
      link,
      peer: ENDS[link.name]?.peer ?? 'cls',
      direction: piece.direction,
      phase: phaseOf(piece),
      tls: piece.type === undefined ? undefined : tls,
      handshake,
      pieces: [],
      files: [],
      size: 0,
    };
  }

  /** The bus hides SML inside TLS, so a simulated meter tells what it has answered. */
  #listenToMeters(): void {
    const meters = attempt(() => this.#lab.meters.all);
    for (const meter of meters instanceof Rejection ? [] : meters) {
      if (this.#heard.has(meter)) continue;
      this.#heard.add(meter);
      meter.answered.on((file) => {
        const message = this.#kept.get('hdlc')?.at(-1);
        if (!message || message.files.length >= PIECES_PER_MESSAGE) return;
        message.peer = message.files.length === 0 || message.peer === meter.id ? meter.id : 'bus';
        message.files.push(file);
      });
    }
  }
}

/** A session's secret is known to the peer, so only where the lab plays that peer may the console use it. */
function isOwnPeer(lab: Lab, { link }: Conversation): boolean {
  const peer = ENDS[link.name]?.peer;
  return (peer === 'admin' || peer === 'emt') && lab.has(peer);
}

function phaseOf({ type }: Piece): Message['phase'] {
  if (type === RECORD.handshake || type === RECORD.changeCipher) return 'handshake';
  return type === RECORD.alert ? 'end' : 'data';
}

function continues(message: Message, piece: Piece, now: number): boolean {
  if (message.pieces.length >= PIECES_PER_MESSAGE) return false;
  if (message.phase === 'handshake' && piece.type === RECORD.alert && piece.sequence === undefined) return true;
  if (message.phase !== phaseOf(piece)) return false;
  const asker = ENDS[message.link.name]?.asker;
  if (message.phase !== 'data' || !asker) return now - message.endedAt < GAP;
  return piece.direction !== asker || message.pieces.at(-1)?.direction === asker;
}

function weightOf(messages: readonly Message[]): number {
  return messages.reduce((sum, { size }) => sum + Math.min(size, BYTES_PER_MESSAGE), 0);
}
