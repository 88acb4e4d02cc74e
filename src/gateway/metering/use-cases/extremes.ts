import { compareDecimals } from '../../../base/decimal.ts';
import { formatObis, type Obis, obisGroups } from '../../../base/obis.ts';
import { UNIT } from '../../../base/units.ts';
import type { ProfileOf } from '../../../protocol/profiles/evaluation.ts';
import { meanLoad, type Tracker, track } from '../engine/advance.ts';
import type { Grid } from '../engine/grid.ts';
import type { Register, UseCase } from '../engine/use-case.ts';

interface Ranking extends Tracker {
  readonly obis: Obis;
  minima: Register[];
  maxima: Register[];
}

const PER_HOUR: Readonly<Record<number, number>> = {
  [UNIT.Wh]: UNIT.W,
  [UNIT.VAh]: UNIT.VA,
  [UNIT.varh]: UNIT.var,
  [UNIT.m3]: UNIT['m3/h'],
  [UNIT.J]: UNIT['J/h'],
};

/** OBIS group D. Group E holds the rank. */
const [MINIMUM, MAXIMUM] = [3, 6];

/** TAF 8: the lowest and highest mean loads of a billing period. Of equal ones the earlier counts; a gap has no mean. */
export function extremes(profile: ProfileOf<8>, targets: Grid): UseCase<Ranking[]> {
  return {
    keeps: 'all',
    reports: 'registers',
    start: () => profile.obis.map((obis) => ({ obis, minima: [], maxima: [], mistimed: 0, invalid: 0 })),
    take(rankings, slot) {
      for (const ranking of rankings) {
        const advance = track(profile, ranking, slot, ranking.obis);
        if (!advance || !ranking.anchor || advance.cause || targets.next(advance.from) !== advance.to) continue;
        const mean = {
          obis: ranking.obis,
          unit: PER_HOUR[advance.unit] ?? UNIT.count,
          ...meanLoad(advance),
          captureTime: advance.to,
          status: ranking.anchor.status,
        };
        ranking.minima = [...ranking.minima, mean].sort(compareDecimals).slice(0, profile.minima);
        ranking.maxima = [...ranking.maxima, mean].sort((a, b) => compareDecimals(b, a)).slice(0, profile.maxima);
      }
    },
    registers: (rankings) =>
      rankings.flatMap(({ minima, maxima }) => [...ranked(minima, MINIMUM), ...ranked(maxima, MAXIMUM)]),
    startPeriod(rankings) {
      for (const ranking of rankings) Object.assign(ranking, { minima: [], maxima: [] });
    },
  };
}

function ranked(means: readonly Register[], kind: number): Register[] {
  return means.map((mean, index) => {
    const [a, b, c, , , f] = obisGroups(mean.obis);
    return { ...mean, obis: formatObis([a, b, c, kind, index + 1, f]) };
  });
}
