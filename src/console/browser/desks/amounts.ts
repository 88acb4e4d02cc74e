/**
 * What a register gained in each interval, at the interval's end. Over a gap, as before a reading on demand, that is not
 * known: the whole gain would be drawn as if every interval had had it.
 */
export function amountsOf(
  times: readonly number[],
  readings: readonly number[],
): { times: number[]; values: (number | null)[] } {
  const spans = differences(times);
  const usual = spans.toSorted((a, b) => a - b)[Math.floor((spans.length - 1) / 2)] ?? 0;
  // Days and months vary in length.
  const isGap = (index: number): boolean => (spans[index] ?? 0) > 1.5 * usual;
  return { times: times.slice(1), values: differences(readings).map((gain, index) => (isGap(index) ? null : gain)) };
}

function differences(values: readonly number[]): number[] {
  return values.slice(1).map((value, index) => value - (values[index] ?? value));
}
