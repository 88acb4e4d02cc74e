import type { Store, Table } from '../../store/store.ts';

/** What the gateway remembers about its clock from one boot to the next. */
export interface ClockMemory {
  /** When the clock was last known to be right: at its last synchronisation, or at the first boot. */
  readonly confirmedAt: number;
  readonly valid: boolean;
  readonly overdue: boolean;
}

export interface DoubtfulPeriod {
  readonly from: number;
  readonly to: number;
}

export function clockMemory(store: Store): Table<ClockMemory> {
  return store.table('clock');
}

/** ST 7.7: in these periods the clock went wrong unnoticed, so values captured in them are not fit for billing. */
export function doubtfulPeriods(store: Store): DoubtfulPeriod[] {
  return store
    .series<number>('clock/doubtful')
    .range()
    .map(({ key, value }) => ({ from: key, to: value }));
}

export function markDoubtful(store: Store, { from, to }: DoubtfulPeriod): void {
  store.series<number>('clock/doubtful').put(from, to);
}
