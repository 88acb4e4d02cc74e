import type { ProfileOf } from '../../../protocol/profiles/evaluation.ts';
import { type StageChange, soleStage } from '../engine/schedule.ts';
import { emptyLedgers, type StagedState, staged } from '../engine/stages.ts';
import type { UseCase } from '../engine/use-case.ts';

interface EventState extends StagedState {
  changes: StageChange[];
}

/** TAF 5: events switch the stage. They take effect at a target time, so that a reading marks the change. */
export function eventStages(profile: ProfileOf<5>): UseCase<EventState> {
  return {
    start: () => ({ ledgers: emptyLedgers(profile), changes: [] }),
    ...staged<EventState>(profile, {
      stages: [profile.firstStage, ...Object.values(profile.events)],
      allocate: ({ from, to }, { state }) => soleStage(profile.firstStage, state.changes, from, to) ?? 'stage-change',
    }),
    order(state, stage, target) {
      const booked = Math.min(...state.ledgers.map(({ anchor }) => anchor?.target ?? 0));
      const inForce = Math.max(
        0,
        state.changes.findLastIndex(({ at }) => at <= booked),
      );
      const others = state.changes.slice(inForce).filter(({ at }) => at !== target);
      state.changes = [...others, { at: target, stage }].sort((a, b) => a.at - b.at);
    },
  };
}
