import { createHash } from 'node:crypto';

/** Seeded chance for simulations. Never for keys: those come from `node:crypto` or the security module. */
export interface Random {
  /** In [0, 1). */
  next(): number;
  /** A whole number from `min` to `max`, both included. */
  integer(min: number, max: number): number;
  /** The same stream for the same name, however much was drawn from this one. */
  fork(name: string): Random;
}

/** The sfc32 generator, started from a hash of the seed. */
export function seededRandom(seed: number | string): Random {
  const start = createHash('sha256').update(String(seed)).digest();
  let [a, b, c, d] = [start.readInt32LE(0), start.readInt32LE(4), start.readInt32LE(8), start.readInt32LE(12)];
  const next = (): number => {
    const sum = (((a + b) | 0) + d) | 0;
    d = (d + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + sum) | 0;
    return (sum >>> 0) / 2 ** 32;
  };
  return {
    next,
    integer: (min, max) => min + Math.floor(next() * (max - min + 1)),
    fork: (name) => seededRandom(`${seed}/${name}`),
  };
}
