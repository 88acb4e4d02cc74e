import { MINUTE } from '../../../base/time.ts';
import type { Store, Table } from '../../store/store.ts';

/** Under this key is the latest expiry that was forgotten. No id looks like it. */
const HORIZON = '-';
const SWEEP_INTERVAL = 5 * MINUTE;

/**
 * FPT_RPL.1: the ids of messages that were accepted, each until it has expired. Whatever expired no later than a
 * forgotten one counts as seen, so a clock that is set back, or has no valid time, lets no replay through.
 */
export class SeenOnce {
  readonly #store: Store;
  readonly #expiries: Table<number>;
  #sweptAt = Number.NEGATIVE_INFINITY;

  constructor(store: Store, name: string) {
    this.#store = store;
    this.#expiries = store.table(`seen/${name}`);
  }

  has(id: string, expires: number): boolean {
    return this.#expiries.get(id) !== undefined || expires <= (this.#expiries.get(HORIZON) ?? -1);
  }

  /** `now` is missing while the gateway has no valid time; then nothing is forgotten. */
  add(id: string, expires: number, now: number | undefined): void {
    this.#store.transaction(() => {
      this.#expiries.put(id, expires);
      if (now !== undefined && Math.abs(now - this.#sweptAt) >= SWEEP_INTERVAL) this.#sweep(now);
    });
  }

  #sweep(now: number): void {
    this.#sweptAt = now;
    const expired = this.#expiries.range().filter(({ key, value }) => key !== HORIZON && value < now);
    if (expired.length === 0) return;
    for (const { key } of expired) this.#expiries.delete(key);
    const horizon = expired.reduce((latest, { value }) => Math.max(latest, value), this.#expiries.get(HORIZON) ?? -1);
    this.#expiries.put(HORIZON, horizon);
  }
}
