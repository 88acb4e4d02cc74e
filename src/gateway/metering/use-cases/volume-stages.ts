import { compareDecimals, parseDecimal, subtractDecimals } from '../../../base/decimal.ts';
import type { ProfileOf } from '../../../protocol/profiles/evaluation.ts';
import { emptyLedgers, type StagedState, staged } from '../engine/stages.ts';
import type { UseCase } from '../engine/use-case.ts';

/** TAF 4: the stages fill one after the other. An advance that crosses a quota is split exactly there. */
export function volumeStages(profile: ProfileOf<4>): UseCase<StagedState> {
  const quotas = profile.quotas.map(parseDecimal);
  return {
    start: () => ({ ledgers: emptyLedgers(profile) }),
    ...staged(profile, {
      stages: [1, ...quotas.map((_, index) => index + 2)],
      allocate({ amount }, { ledger }) {
        if (amount.raw < 0n) return 'ran-backwards';
        const shares = [];
        let rest = amount;
        for (const [index, quota] of quotas.entries()) {
          const stage = index + 1;
          const room = subtractDecimals(quota, ledger.amounts[stage] ?? { raw: 0n, scaler: 0 });
          if (room.raw <= 0n) continue;
          if (compareDecimals(rest, room) <= 0) return [...shares, { stage, amount: rest }];
          shares.push({ stage, amount: room });
          rest = subtractDecimals(rest, room);
        }
        return [...shares, { stage: quotas.length + 1, amount: rest }];
      },
    }),
  };
}
