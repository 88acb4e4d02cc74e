import type { Decimal } from './decimal.ts';
import type { Obis } from './obis.ts';

/** One register of a meter, exactly as the meter gave it. */
export interface MeterValue extends Decimal {
  readonly obis: Obis;
  /** A DLMS unit code. */
  readonly unit: number;
}

/** What a meter said at one moment, whichever protocol carried it (the "Meter Record" of ST 1.5.9.2). */
export interface MeterRecord {
  readonly meterId: string;
  /** The gateway's time of arrival. */
  readonly receivedAt: number;
  readonly values: readonly MeterValue[];
  /** The FNN status word of a wired meter (bit 0 is the lowest), or the status byte of an OMS header. */
  readonly status: { readonly kind: 'fnn' | 'oms'; readonly bits: number };
}
