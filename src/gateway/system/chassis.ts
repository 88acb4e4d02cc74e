import { Signal } from '../../base/signal.ts';

export const CABLINGS = ['correct', 'swapped', 'bridged'] as const;
export const FLASH_AREAS = ['system-log', 'consumer-log', 'calibration-log', 'meter-data'] as const;
export type FlashArea = (typeof FLASH_AREAS)[number];

/** The real-time clock, which runs on without power. It was `offset` ahead of the true time at the instant `since`. */
export interface Rtc {
  readonly offset: number;
  readonly since: number;
  readonly driftPpm: number;
  /** Whether its battery failed while the power was off. */
  readonly stopped: boolean;
}

/** The physical state of a device. */
export interface Condition {
  /** What the WAN and HAN sockets are plugged into. */
  readonly cabling: (typeof CABLINGS)[number];
  /** FPT_PHP.1 is passive: a person sees the seal, and the software never reads this. */
  readonly sealIntact: boolean;
  readonly rtc: Rtc;
  /** The share of each flash area, from 0 to 1, that cannot be used. */
  readonly flashLost: Readonly<Partial<Record<FlashArea, number>>>;
  /** Which of the firmware's slots read back with flipped bits. */
  readonly firmwareFault?: 'spare-slot' | 'both-slots';
}

const AS_NEW: Condition = {
  cabling: 'correct',
  sealIntact: true,
  rtc: { offset: 0, since: 0, driftPpm: 0, stopped: false },
  flashLost: {},
};

/** What outlasts the software: a person at the bench changes it, and the gateway senses it. */
export class Chassis {
  readonly changed: Signal<Partial<Condition>> = new Signal();
  #condition: Condition;

  constructor(condition: Condition = AS_NEW) {
    this.#condition = condition;
  }

  get condition(): Condition {
    return this.#condition;
  }

  change(change: Partial<Condition>): void {
    this.#condition = { ...this.#condition, ...change };
    this.changed.emit(change);
  }
}
