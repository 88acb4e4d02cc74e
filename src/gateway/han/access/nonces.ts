import { createHmac, randomBytes } from 'node:crypto';
import { sameSecret } from '../../../base/bytes.ts';
import { MINUTE } from '../../../base/time.ts';

/** FIA_UAU.6.1. */
export const IDLE_LIMIT: number = 10 * MINUTE;

const NONCES_IN_USE = 256;
const RESPONSES_PER_NONCE = 64;

interface Use {
  readonly lastUsed: number;
  /** The newest responses, each with its nonce count. */
  readonly counts: Map<string, number>;
  /** Up to this count, a response may have been seen and forgotten. */
  forgottenCount: number;
}

/**
 * The nonces of Digest challenges. A nonce carries its own serial number and time under a MAC, so it takes memory only
 * once a password has been proved with it.
 */
export class Nonces {
  readonly opaque: string = randomBytes(16).toString('hex');
  readonly #key = randomBytes(32);
  /** Least recently used first. */
  readonly #inUse = new Map<string, Use>();
  #issued = 0;
  /** Up to this serial number, a nonce that is not in use may have been used and forgotten. */
  #forgotten = 0;

  issue(now: number): string {
    const fields = [++this.#issued, Math.floor(now)].map((value) => value.toString(16).padStart(12, '0')).join('');
    return fields + this.#mac(fields);
  }

  isLive(nonce: string, now: number): boolean {
    const use = this.#inUse.get(nonce);
    if (use) return now - use.lastUsed < IDLE_LIMIT;
    if (!sameSecret(Buffer.from(nonce.slice(24)), Buffer.from(this.#mac(nonce.slice(0, 24))))) return false;
    return serialOf(nonce) > this.#forgotten && now - Number.parseInt(nonce.slice(12, 24), 16) < IDLE_LIMIT;
  }

  /**
   * Accepts each response once (FPT_RPL.1). The nonce count need not rise: browsers send requests out of order, and
   * one client keeps the count at 1 across a redirect.
   */
  spend(nonce: string, count: number, response: string, now: number): 'accepted' | 'replayed' | 'outdated' {
    const use = this.#inUse.get(nonce) ?? { lastUsed: now, counts: new Map(), forgottenCount: -1 };
    if (use.counts.has(response)) return 'replayed';
    if (count <= use.forgottenCount) return 'outdated';
    use.counts.set(response, count);
    for (const [oldest, itsCount] of use.counts) {
      if (use.counts.size <= RESPONSES_PER_NONCE) break;
      use.counts.delete(oldest);
      use.forgottenCount = Math.max(use.forgottenCount, itsCount);
    }
    this.#inUse.delete(nonce);
    this.#inUse.set(nonce, { ...use, lastUsed: now });
    this.#forgetOld(now);
    return 'accepted';
  }

  #forgetOld(now: number): void {
    for (const [nonce, { lastUsed }] of this.#inUse) {
      if (this.#inUse.size <= NONCES_IN_USE && now - lastUsed < IDLE_LIMIT) return;
      this.#inUse.delete(nonce);
      this.#forgotten = Math.max(this.#forgotten, serialOf(nonce));
    }
  }

  #mac(fields: string): string {
    return createHmac('sha256', this.#key).update(fields).digest('hex').slice(0, 32);
  }
}

function serialOf(nonce: string): number {
  return Number.parseInt(nonce.slice(0, 12), 16);
}
