import type { EvaluationProfile } from '../../../protocol/profiles/evaluation.ts';
import type { Grid } from '../engine/grid.ts';
import type { UseCase } from '../engine/use-case.ts';
import { dataMinimal } from './data-minimal.ts';
import { eventStages } from './event-stages.ts';
import { extremes } from './extremes.ts';
import { loadStages } from './load-stages.ts';
import { momentary } from './momentary.ts';
import { readingOnDemand, readingSeries } from './readings.ts';
import { timeOfUse } from './time-of-use.ts';
import { volumeStages } from './volume-stages.ts';

/** The rules of TR-03109-1 4.2 for a profile that is in force from `start`. */
export function useCaseOf(profile: EvaluationProfile, targets: Grid, start: number): UseCase {
  switch (profile.taf) {
    case 1:
      return dataMinimal(profile);
    case 2:
      return timeOfUse(profile, start);
    case 3:
      return loadStages(profile, targets);
    case 4:
      return volumeStages(profile);
    case 5:
      return eventStages(profile);
    case 6:
      return readingOnDemand;
    case 7:
      return readingSeries;
    case 8:
      return extremes(profile, targets);
    default:
      return momentary(profile);
  }
}
