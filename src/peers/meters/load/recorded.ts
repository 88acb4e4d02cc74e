import { floorTo } from '../../../base/time.ts';
import type { Load, Totals } from './load.ts';

/** The totals at each instant of a recording. Times rise strictly, and there are at least two. */
export interface Recording {
  readonly times: readonly number[];
  readonly imported: readonly number[];
  readonly exported: readonly number[];
  /** The usual time between two rows. */
  readonly step: number;
}

/** A recording played at its own times, and again and again before and after them. */
export class RecordedLoad implements Load {
  readonly step: number;
  readonly #recording: Recording;
  readonly #first: number;
  readonly #span: number;
  /** A run before the recording counts from this many rounds earlier, so that no register is negative. */
  readonly #roundsBefore: number;

  constructor(recording: Recording, start: number) {
    this.step = recording.step;
    this.#recording = recording;
    this.#first = recording.times[0] ?? 0;
    this.#span = (recording.times.at(-1) ?? 0) - this.#first;
    this.#roundsBefore = Math.max(Math.ceil((this.#first - floorTo(start, this.step)) / this.#span), 0);
  }

  totals(instant: number): Totals {
    const { times, imported, exported } = this.#recording;
    const round = Math.floor((instant - this.#first) / this.#span);
    const time = instant - round * this.#span;
    const row = lastAtOrBefore(times, time);
    const [from = 0, to = 0] = [times[row], times[row + 1]];
    const total = (sums: readonly number[]): number => {
      const [before = 0, after = 0, first = 0, last = 0] = [sums[row], sums[row + 1], sums[0], sums.at(-1)];
      const within = before + Math.floor(((after - before) * (time - from)) / (to - from));
      return Math.max(within + (round + this.#roundsBefore) * (last - first), 0);
    };
    return { imported: total(imported), exported: total(exported) };
  }
}

function lastAtOrBefore(times: readonly number[], time: number): number {
  let [low, high] = [0, times.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if ((times[middle] ?? 0) <= time) low = middle;
    else high = middle;
  }
  return low;
}
