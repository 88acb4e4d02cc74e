import { compareDecimals, parseDecimal } from '../../../base/decimal.ts';
import type { ProfileOf } from '../../../protocol/profiles/evaluation.ts';
import { valueIn } from '../engine/capture.ts';
import type { UseCase } from '../engine/use-case.ts';

/** What each trigger saw last, by meter and trigger. */
type Seen = Record<string, string | boolean>;

/** TAF 9 (feed-in), 10 (grid state) and 14 (frequent values): sent on a rhythm or a trigger, and then forgotten. */
export function momentary(profile: ProfileOf<9 | 10 | 14>): UseCase<Seen> {
  const thresholds = profile.thresholds.map(({ obis, value }) => ({ obis, limit: parseDecimal(value) }));
  return {
    keeps: 'none',
    reports: 'readings',
    start: () => ({}),
    triggers(seen, reading) {
      const changed = (trigger: string | number, now: string | boolean): boolean => {
        const key = `${reading.meter} ${trigger}`;
        const before = seen[key] ?? now;
        seen[key] = now;
        return before !== now;
      };
      const crossings = thresholds.filter(({ obis, limit }, index) => {
        const value = valueIn(reading, obis);
        return value !== undefined && changed(index, compareDecimals(value, limit) > 0);
      });
      const statusChanged = profile.taf === 10 && profile.onStatusChange && changed('status', reading.status.slice(8));
      return crossings.length > 0 || statusChanged;
    },
  };
}
