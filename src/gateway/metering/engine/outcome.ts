import type { Slot } from './capture.ts';
import type { Booking, Register } from './use-case.ts';

export interface Period {
  readonly from: number;
  readonly to: number;
}

/** The registers at one time: at the end of a billing period, at a change of stage, or at the start of a day. */
export interface Snapshot {
  readonly time: number;
  readonly registers: readonly Register[];
  /** The start of the billing period that they count from. */
  readonly since: number;
  /** The stage that begins, for a change of stage. */
  readonly stage?: number;
}

export type SnapshotList = 'derived' | 'calculated' | 'daily';

/** Something to send. With neither `registers` nor `slots`, it is the kept slots after `from`, up to `to`. */
export interface Dispatch extends Period {
  readonly registers?: readonly Register[];
  readonly slots?: readonly Slot[];
}

/** What an evaluation asks of whoever runs it. */
export type Outcome =
  | { readonly kind: 'slot'; readonly slot: Slot }
  | { readonly kind: 'booking'; readonly booking: Booking }
  | { readonly kind: 'snapshot'; readonly list: SnapshotList; readonly snapshot: Snapshot }
  | { readonly kind: 'dispatch'; readonly dispatch: Dispatch };
