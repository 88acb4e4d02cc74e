import { Duplex } from 'node:stream';
import { Rejection } from '../../base/rejection.ts';
import type { Frame, FrameContent } from './frame.ts';
import type { Timekeeper } from './primary.ts';
import { Window } from './window.ts';

/** Milliseconds between polls of a meter that has nothing yet. They double, and add up to about 15 seconds. */
const FIRST_PAUSE = 10;
const LONGEST_PAUSE = 500;
const MAX_PAUSES = 35;
/** Commands spent on one answer, so that a meter that never finishes cannot keep the bus. */
const MAX_COMMANDS = 512;

type Command = (content: FrameContent, fits: (frame: Frame) => boolean) => Promise<Frame>;

/** The master's end of one connection, after SNRM and UA. A meter speaks only when polled, so wait for it with `polling`. */
export class Link {
  /** Information bytes in both directions. */
  transferred = 0;
  readonly #command: Command;
  readonly #clock: Timekeeper;
  readonly #window = new Window();
  #deliver: (message: Buffer) => void = () => {};
  #stream: Duplex | undefined;
  #waiter: { readonly what: string; readonly reject: (reason: unknown) => void } | undefined;
  #pause: { cancel(): void } | undefined;
  #pauses = 0;
  #commands = 0;
  #busy = false;
  #failure: unknown;

  constructor(command: Command, clock: Timekeeper) {
    this.#command = command;
    this.#clock = clock;
  }

  get open(): boolean {
    return this.#failure === undefined;
  }

  /** The link as a byte stream, to run TLS over. */
  stream(): Duplex {
    const stream = new Duplex({
      read: () => {},
      write: (chunk: Buffer, _encoding, done) => {
        this.#send(chunk);
        done();
      },
    });
    this.#deliver = (message) => stream.push(message);
    this.#stream = stream;
    return stream;
  }

  /** Sends one message and gives the next one that comes back. */
  exchange(message: Buffer, what: string): Promise<Buffer> {
    const answer = new Promise<Buffer>((resolve) => {
      this.#deliver = resolve;
    });
    this.#send(message);
    return this.polling(answer, what);
  }

  /** Polls the meter until `work` has settled or the link fails. `what` completes "the meter sent no …". */
  polling<T>(work: Promise<T>, what: string): Promise<T> {
    const outcome = new Promise<T>((resolve, reject) => {
      work.then(resolve, reject);
      if (!this.open) return reject(this.#failure);
      this.#waiter = { what, reject };
      this.#pauses = 0;
      this.#commands = 0;
      if (!this.#busy) this.#pollLater();
    });
    return outcome.finally(() => {
      this.#waiter = undefined;
      if (!this.#window.hasOutput) this.#pause?.cancel();
    });
  }

  /** Sends DISC. A meter that misses it loses nothing: the next SNRM resets it. */
  async close(): Promise<void> {
    if (!this.open) return;
    this.abandon();
    const done = (frame: Frame): boolean => frame.type === 'UA' || frame.type === 'DM';
    await this.#command({ type: 'DISC', pollFinal: true }, done).catch((error: unknown) => {
      if (!(error instanceof Rejection)) throw error;
    });
  }

  /** Ends the link without a word to the meter. */
  abandon(reason: unknown = new Rejection('hdlc.closed', 'the link is closed')): void {
    if (!this.open) return;
    this.#failure = reason;
    this.#pause?.cancel();
    this.#waiter?.reject(reason);
    this.#stream?.destroy();
  }

  #send(message: Buffer): void {
    this.transferred += message.length;
    this.#window.queue(message);
    this.#poll();
  }

  #poll(): void {
    if (this.#busy || !this.open) return;
    this.#busy = true;
    this.#pause?.cancel();
    const fits = (frame: Frame): boolean =>
      ['DM', 'FRMR', 'RNR', 'REJ'].includes(frame.type) || this.#window.follows(frame);
    this.#command(this.#window.next(), fits)
      .then((frame) => this.#take(frame))
      .catch((error: unknown) => this.abandon(error));
  }

  #take(frame: Frame): void {
    if (!this.open) return;
    if (frame.type === 'DM') throw new Rejection('hdlc.disconnected', 'the meter has dropped the link (DM)');
    if (frame.type === 'FRMR') throw new Rejection('hdlc.frame-rejected', 'the meter rejected a frame (FRMR)');
    if (++this.#commands > MAX_COMMANDS) {
      throw new Rejection('hdlc.too-large', `the meter has not finished its answer after ${MAX_COMMANDS} frames`);
    }
    const message = this.#window.take(frame);
    this.#busy = false;
    if (message) {
      this.transferred += message.length;
      this.#deliver(message);
    }
    const more = this.#window.hasOutput || this.#window.midMessage;
    if (more && frame.type !== 'RNR') this.#poll();
    else if (more || this.#waiter) this.#pollLater();
  }

  #pollLater(): void {
    this.#pause?.cancel();
    this.#pause = this.#clock.at(this.#clock.now() + Math.min(FIRST_PAUSE * 2 ** this.#pauses, LONGEST_PAUSE), () => {
      if (++this.#pauses <= MAX_PAUSES) return this.#poll();
      const what = this.#waiter?.what ?? 'acknowledgement';
      this.abandon(new Rejection('hdlc.no-data', `the meter answers every poll, but has sent no ${what}`));
    });
  }
}
