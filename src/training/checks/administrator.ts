import { formatInstant, parseDuration, parseInstant } from '../../base/time.ts';
import { scheduleOf } from '../../gateway/metering/engine/schedule.ts';
import type { Lab } from '../../lab/lab.ts';
import { readStatus, runSelfTest } from '../../protocol/management/device.ts';
import { readFirmware } from '../../protocol/management/firmware.ts';
import { listCertificates } from '../../protocol/management/keys.ts';
import { type LogEntry, readCalibrationLog, readSystemLog } from '../../protocol/management/logs.ts';
import type { Operation } from '../../protocol/management/operation.ts';
import { listProfiles, readProfile } from '../../protocol/management/profiles.ts';
import { listChannels } from '../../protocol/management/proxy.ts';
import { readBusStatus } from '../../protocol/management/wired.ts';
import { evaluationProfile } from '../../protocol/profiles/evaluation.ts';
import type { ProfileKind } from '../../protocol/profiles/profile.ts';
import { fits } from './pattern.ts';
import type { CheckOf, QUESTIONS } from './schema.ts';

// What the administrator can learn over the MANAGEMENT channel, and from its own records.

const ANSWERS: Readonly<Record<(typeof QUESTIONS)[number], (lab: Lab) => unknown>> = {
  status: (lab) => ask(lab, readStatus, {}),
  'self-test': (lab) => ask(lab, runSelfTest, {}),
  bus: (lab) => ask(lab, readBusStatus, {}),
  channels: (lab) => ask(lab, listChannels, {}),
  firmware: (lab) => ask(lab, readFirmware, {}),
  'certified-products': (lab) => ({ products: lab.upgrades.products.list() }),
  inventory: ({ commissioning }) => ({ devices: commissioning.inventory(), duties: commissioning.duties() }),
};

export async function answerFits(lab: Lab, { to, has }: CheckOf<'answer'>): Promise<boolean> {
  return fits(await ANSWERS[to](lab), has);
}

export async function hasProfile(lab: Lab, { kind, has }: CheckOf<'profile'>): Promise<boolean> {
  return (await profilesOf(lab, kind)).some((found) => fits(found, has));
}

/** Judges what a schedule means, so that every way of writing it passes. */
export async function tariffSwitches(lab: Lab, { has, stages }: CheckOf<'tariff'>): Promise<boolean> {
  return (await profilesOf(lab, 'evaluation')).some((found) => {
    const { data: profile } = evaluationProfile.safeParse(found);
    if (profile?.taf !== 2 || !fits(found, has)) return false;
    const { validFrom, validUntil } = profile;
    const from = validFrom ? parseInstant(validFrom) : lab.directory.manifest.start;
    const until = validUntil ? parseInstant(validUntil) : Number.POSITIVE_INFINITY;
    const stageOver = scheduleOf(profile, from);
    return stages.every(({ at, stage }) => {
      const instant = parseInstant(at);
      return instant >= from && instant < until && stageOver(instant, instant + 1) === stage;
    });
  });
}

export async function certificatesLast(lab: Lab, { keys, validFor }: CheckOf<'certificates'>): Promise<boolean> {
  const { certificates } = await ask(lab, listCertificates, {});
  const needed = lab.clock.now() + parseDuration(validFor);
  return keys.every((key) =>
    certificates.some(({ purpose, notAfter }) => purpose === key && parseInstant(notAfter) >= needed),
  );
}

export async function hasRecord(
  lab: Lab,
  { log, event, mentions = '' }: CheckOf<'log'>,
  from: number,
): Promise<boolean> {
  const operation = log === 'system' ? readSystemLog : readCalibrationLog;
  const meant = ({ event_type, subject_identity, message }: LogEntry): boolean =>
    event_type === event && `${subject_identity} ${message}`.toLowerCase().includes(mentions.toLowerCase());
  for (let fromIndex: number | undefined = 0; fromIndex !== undefined; ) {
    const query: { fromIndex: number; fromTime: string } = { fromIndex, fromTime: formatInstant(from) };
    const { records, next } = await ask(lab, operation, query);
    if (records.some(meant)) return true;
    fromIndex = next;
  }
  return false;
}

async function profilesOf(lab: Lab, kind: ProfileKind): Promise<unknown[]> {
  const profiles = [];
  for (const { id } of (await ask(lab, listProfiles, { kind })).profiles) {
    profiles.push((await ask(lab, readProfile, { kind, id })).profile);
  }
  return profiles;
}

/** Spends the wait for a gateway that does not answer at full speed. */
function ask<Input, Output, Written>(
  lab: Lab,
  operation: Operation<Input, Output, Written>,
  input: NoInfer<Written>,
): Promise<Output> {
  return lab.clock.run(lab.admin.call(lab.directory.gatewayId, operation, input));
}
