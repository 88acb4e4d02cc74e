import type { Decimal } from '../../../base/decimal.ts';
import type { Obis } from '../../../base/obis.ts';
import type { MeterValue } from '../../../base/reading.ts';
import type { StatusWord } from '../../../protocol/status-word.ts';
import type { Reading, Slot } from './capture.ts';

/** A value that the gateway derives. */
export interface Register extends MeterValue {
  /** When the last reading behind it was captured; for an extreme, when it occurred. */
  readonly captureTime: number;
  readonly status: StatusWord;
}

export const ERROR_STAGE = 63;

/** Why an amount belongs to no stage. */
export type ErrorCause = 'stage-change' | 'period-boundary' | 'meter-exchange' | 'ran-backwards' | 'load-unknown';

/** One amount that went into one register. */
export interface Booking {
  readonly obis: Obis;
  readonly unit: number;
  readonly amount: Decimal;
  readonly from: number;
  readonly to: number;
  readonly cause?: ErrorCause;
  /** Readings between `from` and `to` that could not be used. */
  readonly skipped: { readonly mistimed: number; readonly invalid: number };
}

/** What a use case may tell while it takes a slot. */
export interface Journal {
  readonly periodStart: number;
  booked(booking: Booking): void;
  /** The stage changed at `time`, and the registers stood as given. */
  switched(time: number, stage: number, registers: readonly Register[]): void;
}

/** One tariff use case (TAF). `State` is plain data, which the methods change in place. */
export interface UseCase<State = unknown> {
  /** The original values that stay in the gateway: of every target time, of each day's start, or none. */
  readonly keeps: 'all' | 'daily' | 'none';
  /** What a report holds. */
  readonly reports: 'registers' | 'readings';
  start(): State;
  take?(state: State, slot: Slot, journal: Journal): void;
  registers?(state: State, asOf: number): Register[];
  startPeriod?(state: State): void;
  /** Sees every reading, also between target times, and says whether to send it at once. */
  triggers?(state: State, reading: Reading): boolean;
  /** Changes to `stage` at a target time. */
  order?(state: State, stage: number, target: number): void;
}
