import type { Reading } from './reading.ts';

/** A frame on its way out of the meter. */
export interface Transmission {
  readonly bytes: Buffer;
  /** Milliseconds by which it is held back. */
  readonly delay: number;
}

/** Everything that goes into a wireless telegram, before it is encoded. */
export interface TelegramPlan {
  readonly id: string;
  readonly key: Buffer;
  readonly counter: number;
  readonly accessNumber: number;
  /** The OMS status byte. */
  readonly status: number;
  /** The encoded data records. */
  readonly records: Buffer;
  readonly securityMode: 0 | 5 | 7;
  /** The key derivation constants. OMS has 00 and 01 for a telegram from the meter. */
  readonly constants: { readonly encryption: number; readonly mac: number };
  /** OMS covers the AFL's control and counter and the transport layer; `transport` leaves the AFL's part out. */
  readonly macRange: 'oms' | 'transport';
  /** Whether the link CRCs of frame format A are left in. */
  readonly linkCrcs: boolean;
}

/**
 * One way in which a meter departs from good conduct. Each hook gets what the meter, or the behaviour before it, would
 * have done, and returns what happens instead.
 */
export interface Behaviour {
  readonly name: string;
  /** The hooks act from this instant on, and before `until`. */
  readonly from?: number;
  readonly until?: number;
  /** The meter restarts at `from`, and is silent for this long. */
  readonly downtime?: number;
  reading?(reading: Reading): Reading;
  /** The key that the meter really uses. */
  key?(key: Buffer): Buffer;
  /** The id that the meter gives on the wire. */
  id?(id: string): string;
  /** Wireless only. */
  telegram?(plan: TelegramPlan, now: number): TelegramPlan;
  /** A telegram from its L field on, or an HDLC frame with its flags. Return none to lose it, or two to double it. */
  frame?(frame: Transmission, now: number): readonly Transmission[];
}
