import { gridFor } from '../../protocol/commissioning/meter-grid.ts';
import { checked } from '../../protocol/cosem/resource.ts';
import type { Operation } from '../../protocol/management/operation.ts';
import { listProfiles, readProfile } from '../../protocol/management/profiles.ts';
import { evaluationProfile, needsOf } from '../../protocol/profiles/evaluation.ts';
import type { MeterProfile } from '../../protocol/profiles/meter.ts';
import type { ProfileKind, ProfileName, WrittenProfile } from '../../protocol/profiles/profile.ts';

/** Whoever can have one gateway perform an operation. */
export interface Caller {
  call<Input, Output, Written>(operation: Operation<Input, Output, Written>, input: NoInfer<Written>): Promise<Output>;
}

/** The installed profiles of one kind, without their secrets. */
export async function readProfiles(caller: Caller, kind: ProfileKind): Promise<Record<string, unknown>[]> {
  const profiles = [];
  for (const { id } of (await caller.call(listProfiles, { kind })).profiles) {
    profiles.push((await caller.call(readProfile, { kind, id })).profile);
  }
  return profiles;
}

/** A TAF 7 that reports each reading, unless the user has a profile of their own for the meter or there is no recipient. */
export async function seriesFor(caller: Caller, meter: MeterProfile): Promise<WrittenProfile[]> {
  const [recipient] = (await caller.call(listProfiles, { kind: 'emt' })).profiles;
  const id = seriesId(meter.id);
  const evaluations = (await readProfiles(caller, 'evaluation')).map((found) => checked(evaluationProfile, found));
  if (!recipient || evaluations.some((found) => found.id !== id && needsOf(found).meters.includes(meter.id))) return [];
  const { registrationPeriod, captureWindow } = gridFor(meter);
  const series = { kind: 'evaluation', taf: 7, send: 'on-capture', name: `Readings of ${meter.id}` } as const;
  const { consumer } = meter;
  return [
    { ...series, id, consumer, meters: [meter.id], recipients: [recipient.id], registrationPeriod, captureWindow },
  ];
}

/** A meter's profile, and the series that `seriesFor` gave it. */
export async function meterWithSeries(caller: Caller, meterId: string): Promise<ProfileName[]> {
  const { profiles } = await caller.call(listProfiles, { kind: 'evaluation' });
  const series = profiles.filter((found) => found.id === seriesId(meterId)).map(({ kind, id }) => ({ kind, id }));
  return [...series, { kind: 'meter', id: meterId }];
}

function seriesId(meterId: string): string {
  return `series-${meterId.toLowerCase()}`;
}
