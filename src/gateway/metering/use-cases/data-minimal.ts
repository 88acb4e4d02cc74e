import type { Obis } from '../../../base/obis.ts';
import type { ProfileOf } from '../../../protocol/profiles/evaluation.ts';
import { netted, type Standing, standingIn, statusAsOf } from '../engine/advance.ts';
import type { UseCase } from '../engine/use-case.ts';

/** TAF 1: one netted meter reading per billing period. A mistimed reading serves as a substitute, and is marked. */
export function dataMinimal(profile: ProfileOf<1>): UseCase<Record<Obis, Standing>> {
  return {
    keeps: 'all',
    reports: 'registers',
    start: () => ({}),
    take(latest, slot) {
      for (const obis of profile.obis) {
        const standing = standingIn(profile, slot, obis);
        if (standing) latest[obis] = standing;
      }
    },
    registers: (latest, asOf) =>
      Object.entries(latest).map(([obis, standing]) => ({
        obis,
        unit: standing.unit,
        ...netted(profile, standing.meters),
        captureTime: standing.captureTime,
        status: statusAsOf(standing, asOf),
      })),
  };
}
