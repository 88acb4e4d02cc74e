import type { Rejection } from '../../base/rejection.ts';
import type { Subscribable } from '../../base/signal.ts';

export interface Entry<Key, Value> {
  readonly key: Key;
  readonly value: Value;
}

/** Both ends are included. */
export interface Range<Key> {
  readonly from?: Key;
  readonly to?: Key;
  readonly limit?: number;
  readonly descending?: boolean;
}

/** Values in the order of their keys. A value is plain JSON (so a `bigint` goes as text), or one `Buffer`. */
export interface Collection<Key, Value> {
  /** Refuses a value that was tampered with, with `store.integrity`. */
  get(key: Key): Value | undefined;
  put(key: Key, value: Value): void;
  delete(key: Key): void;
  /** Leaves out values that were tampered with; `Store.trouble` tells of them. */
  range(range?: Range<Key>): Entry<Key, Value>[];
  keys(range?: Range<Key>): Key[];
  /** Without a range, everything. Returns how many values went. */
  deleteRange(range?: Range<Key>): number;
  count(): number;
}

export type Table<Value> = Collection<string, Value>;

/** Keyed by an instant or a running number. */
export type Series<Value> = Collection<number, Value>;

/** The gateway's sealed storage. Values are encrypted and authenticated; names and keys are only authenticated. */
export interface Store {
  table<Value>(name: string): Table<Value>;
  series<Value>(name: string): Series<Value>;
  /** The names of the tables and series that hold something. */
  names(prefix: string): string[];
  /** All of `work` is stored or none. It may be nested. A write outside one is its own transaction. */
  transaction<T>(work: () => T): T;
  /** Runs `action` once the open transaction has committed, or at once if there is none. */
  afterCommit(action: () => void): void;
  /**
   * FDP_SDI.2: what is wrong with the stored data, in words. `rolling` checks what is new since the last check and one
   * slice of the rest, so it misses nothing for long and its cost does not grow with age.
   */
  verify(depth: 'rolling' | 'all'): string[];
  /** Records in the security module how far the store has come, so that an older copy of the file is found out. */
  anchor(): Promise<void>;
  /** FDP_RIP.2: also drops deleted values from the write-ahead log. */
  scrub(): void;
  usedBytes(): number;
  /** `store.integrity` when a read meets a value that was tampered with; `store.full` or `store.failed` for a write. */
  readonly trouble: Subscribable<Rejection>;
  /** The power is gone: what is written from now on can be read back, but is never committed. */
  abandon(): void;
  /** Without anchoring, as in a power cut. */
  close(): void;
}
