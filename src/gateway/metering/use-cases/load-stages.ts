import { compareDecimals, parseDecimal } from '../../../base/decimal.ts';
import type { ProfileOf } from '../../../protocol/profiles/evaluation.ts';
import { meanLoad, netted, standingIn } from '../engine/advance.ts';
import type { Grid } from '../engine/grid.ts';
import { emptyLedgers, type StagedState, staged } from '../engine/stages.ts';
import type { UseCase } from '../engine/use-case.ts';

/** TAF 3: each registration period goes to the stage of its mean load, or of the momentary load at its end. */
export function loadStages(profile: ProfileOf<3>, targets: Grid): UseCase<StagedState> {
  const thresholds = profile.thresholds.map(parseDecimal);
  return {
    start: () => ({ ledgers: emptyLedgers(profile) }),
    ...staged(profile, {
      stages: [1, ...thresholds.map((_, index) => index + 2)],
      allocate(advance, { slot }) {
        const momentary = profile.power === undefined ? undefined : standingIn(profile, slot, profile.power);
        if (targets.next(advance.from) !== advance.to || (profile.power && !momentary)) return 'load-unknown';
        const load = momentary ? netted(profile, momentary.meters) : meanLoad(advance);
        return 1 + thresholds.filter((threshold) => compareDecimals(load, threshold) >= 0).length;
      },
    }),
  };
}
