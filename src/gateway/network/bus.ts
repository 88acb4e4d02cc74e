import type { Duplex } from 'node:stream';
import { after, type Clock } from '../../base/clock.ts';
import { Signal } from '../../base/signal.ts';
import { superimpose } from '../../protocol/hdlc/bus-settings.ts';
import { Places } from './places.ts';

const MAX_LINES = 128;
/** Unsent bytes after which a client that does not read is cut off. */
const MAX_BACKLOG = 1 << 20;
/** What one line may send until the master sends again: four of the longest frames. The rest is not heard. */
const MAX_UNASKED = 8196;
/** Milliseconds for which an answer to a broadcast occupies the wire. */
const AIR_TIME = 1;

/**
 * A multi-drop bus made of point-to-point lines: whatever one station sends, all others hear. After a broadcast, when
 * several may answer, what two lines send at the same time collides.
 */
export class SharedBus {
  /** What the master hears. */
  readonly received: Signal<Buffer> = new Signal();
  readonly joined: Signal = new Signal();
  readonly #clock: Clock;
  readonly #lines = new Set<Duplex>();
  readonly #onAir = new Map<Duplex, Buffer>();
  readonly #spoken = new Map<Duplex, number>();
  readonly #everHeard = new WeakSet<Duplex>();
  readonly #places = new Places(MAX_LINES, this.#everHeard);
  #contended = false;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get empty(): boolean {
    return this.#lines.size === 0;
  }

  join(line: Duplex): void {
    if (this.#places.take(line) === line) return;
    this.#lines.add(line);
    line.on('data', (chunk: Buffer) => this.#hear(line, chunk));
    line.once('close', () => {
      this.#lines.delete(line);
      this.#spoken.delete(line);
    });
    this.joined.emit();
  }

  /** The master sends. */
  write(bytes: Buffer, broadcast: boolean): void {
    this.#contended = broadcast;
    this.#spoken.clear();
    for (const line of this.#lines) put(line, bytes);
  }

  close(): void {
    for (const line of this.#lines) line.destroy();
  }

  #hear(line: Duplex, chunk: Buffer): void {
    this.#everHeard.add(line);
    const spoken = this.#spoken.get(line) ?? 0;
    if (spoken >= MAX_UNASKED) return;
    const heard = chunk.subarray(0, MAX_UNASKED - spoken);
    this.#spoken.set(line, spoken + heard.length);
    if (this.#contended) this.#contend(line, heard);
    else this.#spread(heard, [line]);
  }

  #contend(line: Duplex, chunk: Buffer): void {
    if (this.#onAir.size === 0) after(this.#clock, AIR_TIME, () => this.#endBurst());
    const before = this.#onAir.get(line) ?? Buffer.alloc(0);
    this.#onAir.set(line, Buffer.concat([before, chunk]));
  }

  #endBurst(): void {
    const senders = [...this.#onAir.keys()];
    const bytes = [...this.#onAir.values()].reduce(superimpose);
    this.#onAir.clear();
    this.#spread(bytes, senders);
  }

  #spread(bytes: Buffer, senders: readonly Duplex[]): void {
    for (const line of this.#lines) if (!senders.includes(line)) put(line, bytes);
    this.received.emit(bytes);
  }
}

function put(line: Duplex, bytes: Buffer): void {
  if (line.writableLength > MAX_BACKLOG) line.destroy();
  else line.write(bytes);
}
