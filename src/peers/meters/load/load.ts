/** What has passed a meter in each direction, in whole milliwatt hours or millilitres. */
export interface Totals {
  readonly imported: number;
  readonly exported: number;
}

/** Demand as a function of time alone, so that neither the speed of a run nor a restart changes it. */
export interface Load {
  /** The time for which the flow stays the same. */
  readonly step: number;
  totals(instant: number): Totals;
}

/** A number in [0, 1) that depends only on its arguments (the finaliser of MurmurHash3). */
export function noise(salt: number, index: number): number {
  let bits = salt ^ Math.imul(index, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}
