import type { ProfileOf } from '../../../protocol/profiles/evaluation.ts';
import { scheduleOf } from '../engine/schedule.ts';
import { emptyLedgers, type StagedState, staged } from '../engine/stages.ts';
import type { UseCase } from '../engine/use-case.ts';

/** TAF 2: an advance belongs to a stage only if that stage was in force all the while. */
export function timeOfUse(profile: ProfileOf<2>, start: number): UseCase<StagedState> {
  const stageOver = scheduleOf(profile, start);
  const { switches, stages = [], firstStage } = profile;
  return {
    start: () => ({ ledgers: emptyLedgers(profile) }),
    ...staged(profile, {
      stages: [...switches.map(({ stage }) => stage), ...stages, ...(firstStage ? [firstStage] : [])],
      allocate: ({ from, to }) => stageOver(from, to) ?? 'stage-change',
    }),
  };
}
