import type { Duplex } from 'node:stream';
import type { Address } from '../../../base/address.ts';
import { after, type Clock } from '../../../base/clock.ts';
import type { Announce } from '../../../base/happening.ts';
import type { Network } from '../../../base/network.ts';
import { causeOf, InputError, Rejection } from '../../../base/rejection.ts';
import { Scope } from '../../../base/scope.ts';
import { MINUTE, SECOND } from '../../../base/time.ts';
import { type BusSettings, DEFAULT_BUS, superimpose } from '../../../protocol/hdlc/bus-settings.ts';
import { FrameReader, type Reception } from '../../../protocol/hdlc/frame-reader.ts';
import type { Meter } from '../meter.ts';
import type { Parameters } from './sml-server.ts';
import { WiredMeter } from './wired-meter.ts';

export interface WiredBusOptions {
  readonly clock: Clock;
  readonly network: Network;
  readonly announce: Announce;
  readonly seed: number | string;
  /** Where the meters keep their pairings. Without it they forget them on closing. */
  readonly directory?: string;
  /** The master's TCP endpoint, or a way to open another line, such as a serial device. */
  readonly endpoint: Address | (() => Promise<Duplex>);
  readonly settings?: BusSettings;
}

const LINK = { net: 'lmn', name: 'hdlc' } as const;
const LONGEST_REDIAL = MINUTE;

/** One line to the master, with any number of meters on it. It connects by itself, and again whenever it is cut. */
export class WiredBus {
  readonly #options: WiredBusOptions;
  readonly #settings: BusSettings;
  readonly #scope: Scope;
  readonly #meters = new Map<string, WiredMeter>();
  /** Frames that wait for their instant. Those of different meters collide. */
  readonly #planned = new Map<number, { bytes: Buffer; readonly sender: string }>();
  #line: Duplex | undefined;
  #failures = 0;

  constructor(options: WiredBusOptions) {
    this.#options = options;
    this.#settings = options.settings ?? DEFAULT_BUS;
    this.#scope = new Scope(options.clock);
    this.#scope.defer(() => this.#line?.destroy());
    this.#scope.defer(() => this.#powerOff());
    this.#scope.spawn(this.#connect());
  }

  attach(meter: Meter, parameters?: Parameters): WiredMeter {
    if (this.#meters.has(meter.id)) throw new InputError('meter.duplicate', `${meter.id} is on the bus already`);
    const { announce, seed, directory } = this.#options;
    const transmit = (bytes: Buffer, delay: number): void => this.#transmit(meter.id, bytes, delay);
    const options = { clock: this.#scope.clock, settings: this.#settings, announce, seed, directory };
    const wired = new WiredMeter(meter, { ...options, parameters, transmit });
    this.#meters.set(meter.id, wired);
    return wired;
  }

  detach(id: string): void {
    this.#meters.get(id)?.powerOff();
    this.#meters.delete(id);
  }

  close(): Promise<void> {
    return this.#scope.close();
  }

  async #connect(): Promise<void> {
    const { endpoint, network, clock } = this.#options;
    try {
      this.#adopt(await (typeof endpoint === 'function' ? clock.hold(endpoint()) : network.dial(LINK, endpoint)));
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      if (this.#failures === 0 && !this.#scope.closed) {
        const text = `the wired meters cannot reach the bus, and keep trying: ${causeOf(error)}`;
        this.#options.announce({ party: 'meter', kind: 'meter.bus-lost', text, tone: 'refusal' });
      }
      this.#redial();
    }
  }

  #redial(): void {
    const wait = Math.min(SECOND * 2 ** (this.#failures++ / 2), LONGEST_REDIAL);
    after(this.#scope.clock, Math.round(wait), () => this.#scope.spawn(this.#connect()));
  }

  #adopt(line: Duplex): void {
    if (this.#scope.closed) return void line.destroy();
    const reader = new FrameReader();
    let lastByteAt = 0;
    this.#line = line;
    line.on('data', (chunk: Buffer) => {
      const now = this.#scope.clock.now();
      // After a pause, a frame that was cut short must not swallow the master's next attempt.
      if (now - lastByteAt >= this.#settings.responseTimeout / 2) reader.flush();
      lastByteAt = now;
      this.#failures = 0;
      this.#hear(reader.push(chunk));
    });
    line.once('close', () => {
      this.#line = undefined;
      this.#powerOff();
      this.#redial();
    });
  }

  #hear(receptions: readonly Reception[]): void {
    for (const { frame } of receptions) {
      if (frame) for (const meter of this.#meters.values()) meter.receive(frame);
    }
  }

  #transmit(sender: string, bytes: Buffer, delay: number): void {
    if (delay === 0) return void this.#line?.write(bytes);
    const instant = this.#scope.clock.now() + delay;
    const other = this.#planned.get(instant);
    if (other) {
      other.bytes = other.sender === sender ? Buffer.concat([other.bytes, bytes]) : superimpose(other.bytes, bytes);
      return;
    }
    const planned = { bytes, sender };
    this.#planned.set(instant, planned);
    this.#scope.clock.at(instant, () => {
      this.#planned.delete(instant);
      this.#line?.write(planned.bytes);
    });
  }

  /** The bus also feeds the meters' communication units. */
  #powerOff(): void {
    for (const meter of this.#meters.values()) meter.powerOff();
  }
}
