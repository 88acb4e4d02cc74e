/** Counts by bucket. Bucket n ends at 1.02ⁿ milliseconds, so those of many processes add up without loss. */
export type Histogram = Record<string, number>;

export type Percentiles = Readonly<Record<'p50' | 'p90' | 'p99' | 'max', number>>;

const GROWTH = 1.02;

export function observe(histogram: Histogram, milliseconds: number): void {
  const bucket = Math.ceil(Math.log(Math.max(milliseconds, 1)) / Math.log(GROWTH));
  histogram[bucket] = (histogram[bucket] ?? 0) + 1;
}

/** By nearest rank, and at most 2 % too high. All are 0 while nothing has been observed. */
export function percentilesOf(histogram: Histogram): Percentiles {
  const buckets = Object.entries(histogram).sort(([a], [b]) => Number(a) - Number(b));
  const total = buckets.reduce((sum, [, count]) => sum + count, 0);
  const at = (percent: number): number => {
    let rank = Math.ceil((total * percent) / 100);
    for (const [bucket, count] of buckets) {
      rank -= count;
      if (rank <= 0) return Math.round(GROWTH ** Number(bucket) * 10) / 10;
    }
    return 0;
  };
  return { p50: at(50), p90: at(90), p99: at(99), max: at(100) };
}
