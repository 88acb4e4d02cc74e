import type { Place, Seal, Sealed } from './seal.ts';

export type Row = Place & Sealed;

const BATCH = 2048;
export const LONGEST_REPORT = 20;

/** A keyed digest of a set of rows: the XOR of their secret shares. Adding and removing a row are the same step. */
export interface Digests {
  /** Of all rows. It is stored, sealed, with every commit. */
  readonly all: bigint;
  /** Of the rows with a serial number above `checkedTo`. */
  readonly fresh: bigint;
  readonly checkedTo: number;
  /** Of the rows that the rolling check has still to pass: those above `passedTo`, up to `passEnd`. */
  readonly ahead: bigint;
  readonly passedTo: number;
  readonly passEnd: number;
}

export function toggle(digests: Digests, serial: number, share: bigint): Digests {
  const { all, fresh, checkedTo, ahead, passedTo, passEnd } = digests;
  return {
    all: all ^ share,
    fresh: serial > checkedTo ? fresh ^ share : fresh,
    checkedTo,
    ahead: serial > passedTo && serial <= passEnd ? ahead ^ share : ahead,
    passedTo,
    passEnd,
  };
}

export interface Inspection {
  readonly seal: Seal;
  /** Rows in the order of their serial numbers, from the first above `after` up to `upTo`. */
  rowsBetween(after: number, upTo: number, limit: number): Row[];
}

export function describeDamage({ space, key }: Place): string {
  return `record ${key} of ${space} has been altered`;
}

const INCOMPLETE = 'a record has been removed, added or replaced by an older one';

/**
 * Checks the rows against their tags and the digests, and gives the digests for the next check. With a finite `slice` it
 * takes the rows that are new, and that many of the rest.
 */
export function inspect(store: Inspection, digests: Digests, slice: number): [string[], Digests] {
  const findings = new Set<string>();
  const scan = (from: number, to: number, limit: number): { digest: bigint; last: number; ended: boolean } => {
    let [digest, last] = [0n, from];
    for (let left = limit; left > 0; left -= BATCH) {
      const rows = store.rowsBetween(last, to, Math.min(left, BATCH));
      for (const row of rows) {
        if (!store.seal.intact(row) && findings.size < LONGEST_REPORT) findings.add(describeDamage(row));
        last = row.serial;
      }
      digest ^= store.seal.share(rows);
      if (rows.length < Math.min(left, BATCH)) return { digest, last, ended: true };
    }
    return { digest, last, ended: false };
  };

  const whole = slice === Infinity;
  const recent = scan(whole ? -Infinity : digests.checkedTo, Infinity, Infinity);
  if (recent.digest !== (whole ? digests.all : digests.fresh)) findings.add(INCOMPLETE);
  const checked = { ...digests, fresh: 0n, checkedTo: Math.max(recent.last, digests.checkedTo) };
  if (whole) return [[...findings], checked];

  // A pass has a fixed end, so that it gets there however fast the store grows.
  const pass = digests.passEnd > 0 ? digests : { ahead: digests.all, passedTo: 0, passEnd: checked.checkedTo };
  const { digest, last, ended } = scan(pass.passedTo, pass.passEnd, slice);
  const ahead = pass.ahead ^ digest;
  if (ended && ahead !== 0n) findings.add(INCOMPLETE);
  return [[...findings], { ...checked, ahead, passedTo: last, passEnd: ended ? 0 : pass.passEnd }];
}
