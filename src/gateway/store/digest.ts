import type { Place, Seal, Sealed } from './seal.ts';

export type Row = Place & Sealed;

/** Rows that one rolling check adds to those that are new. */
const SLICE = 256;
const BATCH = 2048;
const LONGEST_REPORT = 20;

/** A keyed digest of a set of rows: the XOR of their secret shares. Adding and removing a row are the same step. */
export interface Digests {
  /** Of all rows. It is stored, sealed, with every commit. */
  readonly all: bigint;
  /** Of the rows with a serial number above `checkedTo`. */
  readonly fresh: bigint;
  readonly checkedTo: number;
  /** Of the rows up to `passedTo`, as the rolling check found them. */
  readonly passed: bigint;
  readonly passedTo: number;
}

export function toggle(digests: Digests, serial: number, share: bigint): Digests {
  const { all, fresh, checkedTo, passed, passedTo } = digests;
  return {
    all: all ^ share,
    fresh: serial > checkedTo ? fresh ^ share : fresh,
    checkedTo,
    passed: serial <= passedTo ? passed ^ share : passed,
    passedTo,
  };
}

export interface Inspection {
  readonly seal: Seal;
  /** Rows in the order of their serial numbers, from the first above `serial`. */
  rowsAfter(serial: number, limit: number): Row[];
}

export function describeDamage({ space, key }: Place): string {
  return `record ${key} of ${space} has been altered`;
}

const INCOMPLETE = 'a record has been removed, added or replaced by an older one';

/** Checks the rows against their tags and the digests, and gives the digests for the next check. */
export function inspect(store: Inspection, digests: Digests, depth: 'rolling' | 'all'): [string[], Digests] {
  const findings = new Set<string>();
  const scan = (from: number, limit: number): { digest: bigint; last: number; ended: boolean } => {
    let [digest, last] = [0n, from];
    for (let left = limit; left > 0; left -= BATCH) {
      const rows = store.rowsAfter(last, Math.min(left, BATCH));
      for (const row of rows) {
        if (!store.seal.intact(row) && findings.size < LONGEST_REPORT) findings.add(describeDamage(row));
        digest ^= store.seal.share(row.tag);
        last = row.serial;
      }
      if (rows.length < Math.min(left, BATCH)) return { digest, last, ended: true };
    }
    return { digest, last, ended: false };
  };

  const whole = depth === 'all';
  const recent = scan(whole ? Number.NEGATIVE_INFINITY : digests.checkedTo, Number.POSITIVE_INFINITY);
  if (recent.digest !== (whole ? digests.all : digests.fresh)) findings.add(INCOMPLETE);
  const checked = { ...digests, fresh: 0n, checkedTo: Math.max(recent.last, digests.checkedTo) };
  if (whole) return [[...findings], checked];

  const slice = scan(digests.passedTo, SLICE);
  const passed = digests.passed ^ slice.digest;
  if (slice.ended && passed !== digests.all) findings.add(INCOMPLETE);
  return [[...findings], { ...checked, passed: slice.ended ? 0n : passed, passedTo: slice.ended ? 0 : slice.last }];
}
