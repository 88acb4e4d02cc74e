import { stopwatch } from '../../base/clock.ts';
import { type Figures, tally } from '../figures.ts';
import { type Histogram, observe } from '../latency.ts';
import { type Place, reportsDue } from '../roster.ts';
import type { Ledger } from './ledger.ts';

/** Sets the reports that arrive against those that the plan calls for, and times them. */
export class Scoreboard {
  readonly #ledger: Ledger;
  readonly #interval: number;
  readonly #end: number;
  readonly #verified: Map<string, number>;
  readonly #latency: Histogram;
  /** When the first report of the latest periods was queued, by the stopwatch. */
  readonly #periodsBegan = new Map<number, number>();
  #slowestPeriodMs: number;

  constructor(ledger: Ledger, interval: number, end: number = Number.MAX_SAFE_INTEGER) {
    const timing = ledger.recall('timing');
    this.#ledger = ledger;
    this.#interval = interval;
    this.#end = end;
    this.#verified = ledger.counts(end);
    this.#latency = timing?.latency ?? {};
    this.#slowestPeriodMs = timing?.slowestPeriodMs ?? 0;
  }

  /** Call it before the report is acknowledged. */
  verified(gateway: string, period: number): void {
    if (!this.#ledger.enter(gateway, period) || period > this.#end) return;
    this.#verified.set(gateway, (this.#verified.get(gateway) ?? 0) + 1);
  }

  /** A meter is sending its reading for `period`. */
  begin(period: number): void {
    if (this.#periodsBegan.has(period)) return;
    this.#periodsBegan.set(period, stopwatch());
    this.#periodsBegan.delete(period - 2 * this.#interval);
  }

  /** `queuedAt` is by the stopwatch. The late reports of a faulty gateway say nothing about a period's pace. */
  acknowledged({ fault }: Place, period: number, queuedAt: number): void {
    const now = stopwatch();
    observe(this.#latency, now - queuedAt);
    const took = fault ? 0 : Math.round(now - (this.#periodsBegan.get(period) ?? now));
    this.#slowestPeriodMs = Math.max(this.#slowestPeriodMs, took);
  }

  save(): void {
    this.#ledger.note('timing', { latency: this.#latency, slowestPeriodMs: this.#slowestPeriodMs });
  }

  figures(places: readonly Place[], now: number): Pick<Figures, 'missing'> & Partial<Figures> {
    const reports = { expected: 0, verified: 0 };
    let missing = 0;
    for (const place of places) {
      const expected = reportsDue(place, this.#interval, now, this.#end);
      const verified = this.#verified.get(place.id) ?? 0;
      reports.expected += expected;
      reports.verified += verified;
      if (!place.fault) missing += Math.max(expected - verified, 0);
    }
    const faults = tally(places.map(({ fault }) => fault));
    return { reports, missing, faults, latency: this.#latency, slowestPeriodMs: this.#slowestPeriodMs, time: now };
  }
}
