import { MINUTE } from '../../../base/time.ts';

/** FIA_AFL.1.2. */
export const BLOCK: number = 5 * MINUTE;

/** The failed logins at the consumer interface. */
export interface Lockout {
  /** For each failure, the consumer whose password was wrong, or `null` for an unknown user name. */
  readonly failures: readonly (string | null)[];
  readonly blockedAt?: number;
}

export const NO_FAILURES: Lockout = { failures: [] };

/** How much longer the interface is blocked. */
export function remainingBlock({ blockedAt }: Lockout, now: number): number {
  return blockedAt === undefined ? 0 : Math.max(blockedAt + BLOCK - now, 0);
}

export function afterFailure(lockout: Lockout, consumer: string | null, threshold: number, now: number): Lockout {
  const failures = [...lockout.failures, consumer];
  return failures.length < threshold ? { failures } : { failures: [], blockedAt: now };
}

/** Failures against other consumers stay, or a neighbour could guess without end by logging in between guesses. */
export function afterSuccess(lockout: Lockout, consumer: string): Lockout {
  return { failures: lockout.failures.filter((failed) => failed !== consumer && failed !== null) };
}
