export type Slot = 'a' | 'b';

/** Starts of new firmware that may end early, as by a power cut, before it counts as failed. */
export const TRIAL_STARTS = 3;

export interface SlotContent {
  readonly slot: Slot;
  readonly hash: string;
}

/** What the boot loader goes by. It changes in one transaction, so a power cut leaves the old record or the new. */
export interface BootRecord {
  /** The firmware that has proved that it starts. Nothing writes to its slot. */
  readonly proven: SlotContent;
  /** Activated, and not yet proved. */
  readonly trial?: SlotContent & { readonly starts: number };
}

export function spareSlot({ proven }: BootRecord): Slot {
  return proven.slot === 'a' ? 'b' : 'a';
}

export function withTrial(record: BootRecord, hash: string): BootRecord {
  return { proven: record.proven, trial: { slot: spareSlot(record), hash, starts: 0 } };
}

/** The older firmware is given up: damaging the new one must not be a way back to it. */
export function withTrialProven({ proven, trial }: BootRecord): BootRecord {
  return { proven: trial ? { slot: trial.slot, hash: trial.hash } : proven };
}
