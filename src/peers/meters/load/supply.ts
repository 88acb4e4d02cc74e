import { floorTo, HOUR } from '../../../base/time.ts';
import type { Load, Totals } from './load.ts';

/** What a control box or a breaker allows. Limits are in watts, or litres an hour. */
export interface Supply {
  readonly connected: boolean;
  readonly importLimit?: number;
  readonly exportLimit?: number;
}

/** The supply since its last change, with what limits had held back until then. */
export interface SupplyRecord extends Supply {
  readonly since: number;
  readonly withheld: Totals;
}

export const UNLIMITED_SUPPLY: SupplyRecord = { connected: true, since: 0, withheld: { imported: 0, exported: 0 } };

/** A load behind a limit. What the limit holds back is never made up for. */
export class LimitedLoad implements Load {
  readonly step: number;
  readonly record: SupplyRecord;
  readonly #load: Load;
  readonly #limits: Totals;
  /** The last step boundary up to which the excess is summed. Sums end on boundaries, so when we are read is moot. */
  #settled: { readonly at: number; readonly withheld: Totals };

  constructor(load: Load, record: SupplyRecord) {
    const { connected, importLimit = Number.POSITIVE_INFINITY, exportLimit = Number.POSITIVE_INFINITY } = record;
    this.step = load.step;
    this.record = record;
    this.#load = load;
    this.#limits = connected ? { imported: importLimit, exported: exportLimit } : { imported: 0, exported: 0 };
    this.#settled = { at: record.since, withheld: record.withheld };
  }

  /** The same load under another supply from `instant` on. */
  changed(supply: Supply, instant: number): LimitedLoad {
    return new LimitedLoad(this.#load, { ...supply, since: instant, withheld: this.#withheld(instant) });
  }

  totals(instant: number): Totals {
    const withheld = this.#withheld(instant);
    const { imported, exported } = this.#load.totals(instant);
    return { imported: imported - withheld.imported, exported: exported - withheld.exported };
  }

  /** Watts or litres an hour, negative while exporting. `ripple` scales the demand before the limit acts. */
  flow(instant: number, ripple: number): number {
    const from = floorTo(instant, this.step);
    const [before, after] = [this.#load.totals(from), this.#load.totals(from + this.step)];
    const net = after.imported - before.imported - (after.exported - before.exported);
    const demand = (net * ripple * HOUR) / this.step / 1000;
    return Math.max(Math.min(demand, this.#limits.imported), -this.#limits.exported);
  }

  #withheld(instant: number): Totals {
    const { since, withheld } = this.record;
    const unlimited = Math.min(this.#limits.imported, this.#limits.exported) === Number.POSITIVE_INFINITY;
    if (unlimited || instant <= since) return withheld;
    if (instant < this.#settled.at) this.#settled = { at: since, withheld };
    for (let next = floorTo(this.#settled.at, this.step) + this.step; next <= instant; next += this.step) {
      this.#settled = { at: next, withheld: this.#withheldUntil(next) };
    }
    return this.#withheldUntil(instant);
  }

  #withheldUntil(instant: number): Totals {
    const { at, withheld } = this.#settled;
    if (instant === at) return withheld;
    const [before, after] = [this.#load.totals(at), this.#load.totals(instant)];
    const total = (direction: keyof Totals): number => {
      const allowed = Math.floor((this.#limits[direction] * 1000 * (instant - at)) / HOUR);
      return withheld[direction] + Math.max(after[direction] - before[direction] - allowed, 0);
    };
    return { imported: total('imported'), exported: total('exported') };
  }
}
