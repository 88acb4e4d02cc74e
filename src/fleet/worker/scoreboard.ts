import { stopwatch } from '../../base/clock.ts';
import { type Figures, tally } from '../figures.ts';
import { observe } from '../latency.ts';
import { type Place, reportsDue } from '../roster.ts';
import type { Ledger, Timing } from './ledger.ts';

/** Sets the reports that arrive against those that the plan calls for, and times them. */
export class Scoreboard {
  readonly #ledger: Ledger;
  readonly #interval: number;
  readonly #end: number;
  readonly #verified: Map<string, number>;
  readonly #timing: Timing;
  /** When the first report of the latest periods was queued, by the stopwatch. */
  readonly #periodsBegan = new Map<number, number>();

  constructor(ledger: Ledger, interval: number, end: number = Number.MAX_SAFE_INTEGER) {
    this.#ledger = ledger;
    this.#interval = interval;
    this.#end = end;
    this.#verified = ledger.counts(end);
    this.#timing = ledger.recall('timing') ?? { latency: {}, slowestPeriodMs: 0, latestPeriodMs: 0 };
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
    observe(this.#timing.latency, now - queuedAt);
    const began = this.#periodsBegan.get(period);
    if (fault || began === undefined) return;
    const took = Math.round(now - began);
    this.#timing.slowestPeriodMs = Math.max(this.#timing.slowestPeriodMs, took);
    if (!this.#periodsBegan.has(period + this.#interval)) this.#timing.latestPeriodMs = took;
  }

  save(): void {
    this.#ledger.note('timing', this.#timing);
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
    return { reports, missing, faults, ...this.#timing, time: now };
  }
}
