/** The first of `known` that is at most two slips of the pen from `written`. */
export function likelyMeant(written: string, known: readonly string[]): string | undefined {
  return known.find((word) => distance(word.toLowerCase(), written.toLowerCase().slice(0, 64)) <= 2);
}

/** Levenshtein's. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (const [i, letter] of [...a].entries()) {
    const next = [i + 1];
    for (const [j, other] of [...b].entries()) {
      next.push(Math.min((row[j] ?? 0) + (letter === other ? 0 : 1), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row.at(-1) ?? 0;
}
