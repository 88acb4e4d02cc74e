import { Rejection } from '../../base/rejection.ts';
import { Signal } from '../../base/signal.ts';
import { SLOTS } from './assignment.ts';
import { BusRefusal, withBytes } from './bus-refusal.ts';
import { type BusSettings, type Route, routed, routeOf, STATION } from './bus-settings.ts';
import { encodeFrame, type Frame, type FrameContent } from './frame.ts';
import { FrameReader, type Reception } from './frame-reader.ts';

/** The part of a clock that a station needs. Its owner supplies it, so protocol code keeps no time of its own. */
export interface Timekeeper {
  now(): number;
  at(instant: number, task: () => void): { cancel(): void };
}

export interface PrimaryOptions {
  readonly settings: BusSettings;
  readonly clock: Timekeeper;
  /** Puts a frame on the line. After a broadcast, several meters may answer at once. */
  readonly write: (bytes: Buffer, broadcast: boolean) => void;
}

/** The answers to a broadcast, and what was heard of those that collided or were damaged. */
export interface Replies {
  readonly frames: readonly { readonly frame: Frame; readonly bytes: Buffer }[];
  readonly refusals: readonly BusRefusal[];
}

/** Kept of one broadcast, so that a babbling station cannot fill the memory. */
const MAX_REPLIES = 4 * SLOTS;
/** A start bit, eight data bits and a stop bit. */
const BITS_PER_BYTE = 10;
const LONGEST_FRAME = 2049;

/** One use of the line: a command with its repetitions, or a broadcast with its slots. */
interface Turn {
  start(): void;
  /** Tells whether the frame was expected. */
  hear(frame: Frame, route: Route, bytes: Buffer): boolean;
  refuse(refusal: BusRefusal): void;
  expire(): void;
  abort(reason: Rejection): void;
}

/** The master's use of a half-duplex line: one command at a time, in the order asked, repeated until it is answered. */
export class PrimaryStation {
  /** Everything that arrives, also what is damaged or was not asked for. */
  readonly heard: Signal<Reception> = new Signal();
  /** `unexpected` frames are sound but late or doubled. */
  readonly counts = { sent: 0, repeated: 0, damaged: 0, unexpected: 0 };
  readonly #options: PrimaryOptions;
  readonly #reader = new FrameReader();
  readonly #turns: Turn[] = [];
  #timer: { cancel(): void } | undefined;
  #closed: Rejection | undefined;

  constructor(options: PrimaryOptions) {
    this.#options = options;
  }

  receive(chunk: Buffer): void {
    for (const reception of this.#reader.push(chunk)) this.#hear(reception);
  }

  /** Sends a command until a response comes that `fits`. */
  command(to: number, selector: number, content: FrameContent, fits: (frame: Frame) => boolean): Promise<Frame> {
    const { settings } = this.#options;
    const bytes = encodeFrame(routed(settings, { to, from: STATION.master, selector }, content));
    const patience = settings.responseTimeout + this.#airTime(bytes.length + LONGEST_FRAME);
    let attempts = 1;
    let damage: BusRefusal | undefined;
    return new Promise((resolve, reject) =>
      this.#enqueue({
        start: () => this.#send(bytes, patience, false),
        hear: (frame, route) => {
          if (route.from !== to || route.selector !== selector || !fits(frame)) return false;
          this.#finish();
          resolve(frame);
          return true;
        },
        refuse: (refusal) => {
          if (!damage || refusal.bytes.length >= damage.bytes.length) damage = refusal;
        },
        expire: () => {
          if (attempts++ < settings.attempts) {
            this.counts.repeated++;
            return this.#send(bytes, patience, false);
          }
          this.#finish();
          const silence = `${content.type} to address ${to} was sent ${settings.attempts} times, and no answer came within ${settings.responseTimeout} ms`;
          reject(damage ?? new BusRefusal('hdlc.no-answer', silence, bytes));
        },
        abort: reject,
      }),
    );
  }

  /** Sends a UI frame to all, and listens through every slot. */
  broadcast(selector: number, information: Buffer): Promise<Replies> {
    const { settings } = this.#options;
    const route = { to: STATION.broadcast, from: STATION.master, selector };
    const bytes = encodeFrame(routed(settings, route, { type: 'UI', pollFinal: true, information }));
    const patience = this.#airTime(bytes.length) + SLOTS * settings.slotTime + settings.responseTimeout;
    const frames: { frame: Frame; bytes: Buffer }[] = [];
    const refusals: BusRefusal[] = [];
    return new Promise((resolve, reject) =>
      this.#enqueue({
        start: () => this.#send(bytes, patience, true),
        hear: (frame, reply, received) => {
          const expected = frame.type === 'UI' && reply.selector === selector && frames.length < MAX_REPLIES;
          if (expected) frames.push({ frame, bytes: received });
          return expected;
        },
        refuse: (refusal) => {
          if (refusals.length < MAX_REPLIES) refusals.push(refusal);
        },
        expire: () => {
          this.#finish();
          resolve({ frames, refusals });
        },
        abort: reject,
      }),
    );
  }

  close(): void {
    this.#closed = new Rejection('hdlc.closed', 'the bus is closed');
    this.#timer?.cancel();
    for (const turn of this.#turns.splice(0)) turn.abort(this.#closed);
  }

  #hear(reception: Reception): void {
    this.heard.emit(reception);
    const [turn] = this.#turns;
    if (reception.refusal) {
      this.counts.damaged++;
      turn?.refuse(withBytes(reception.refusal, reception.bytes, reception.offset));
      return;
    }
    const { frame, bytes } = reception;
    const route = routeOf(this.#options.settings, frame);
    // Some RS-485 adapters echo what they send.
    if (route?.from === STATION.master && route.to !== STATION.master) return;
    if (route?.to !== STATION.master) turn?.refuse(misaddressed(bytes, this.#options.settings));
    else if (!turn?.hear(frame, route, bytes)) this.counts.unexpected++;
  }

  #enqueue(turn: Turn): void {
    if (this.#closed) turn.abort(this.#closed);
    else if (this.#turns.push(turn) === 1) turn.start();
  }

  #finish(): void {
    this.#timer?.cancel();
    this.#turns.shift();
    this.#turns[0]?.start();
  }

  #send(bytes: Buffer, patience: number, broadcast: boolean): void {
    const { clock, write } = this.#options;
    this.counts.sent++;
    this.#timer = clock.at(clock.now() + patience, () => {
      const [turn] = this.#turns;
      for (const reception of this.#reader.flush()) this.#hear(reception);
      if (this.#turns[0] === turn) turn?.expire();
    });
    write(bytes, broadcast);
  }

  #airTime(bytes: number): number {
    return Math.ceil((1000 * BITS_PER_BYTE * bytes) / this.#options.settings.baudRate);
  }
}

function misaddressed(bytes: Buffer, { addressOrder }: BusSettings): BusRefusal {
  const rule = `each address has two bytes, ${addressOrder.replace('-', ' ')}, and the master is station ${STATION.master}`;
  return new BusRefusal('hdlc.misaddressed', `the frame is not addressed to the master: ${rule}`, bytes, 3);
}
