import { formatDuration, parseDuration } from '../../base/time.ts';
import { type EvaluationProfile, needsOf } from './evaluation.ts';
import type { Profile, ProfileKind, ProfileOf } from './profile.ts';

export interface Conflict {
  readonly profile: Profile;
  readonly field: string;
  readonly message: string;
}

type Finding = Omit<Conflict, 'profile'>;

/** TR-03109-1, 4.4: what keeps these profiles from taking effect together. */
export function conflictsAmong(profiles: readonly Profile[]): Conflict[] {
  return profiles.flatMap((profile) => [...check(profile, profiles)].map((finding) => ({ profile, ...finding })));
}

function* check(profile: Profile, all: readonly Profile[]): Generator<Finding> {
  if ('consumer' in profile && profile.consumer) yield* reference(all, 'consumer', profile.consumer, 'consumer');
  if ('certificate' in profile && profile.certificate) yield* ownCertificate(profile, profile.certificate, all);
  if (profile.kind === 'evaluation') yield* checkEvaluation(profile, all);
  if (profile.kind === 'consumer') yield* checkLogin(profile, all);
  if (profile.kind === 'proxy') {
    yield* reference(all, 'cls', profile.cls, 'cls');
    yield* reference(all, 'emt', profile.emt, 'emt');
  }
}

function* reference(all: readonly Profile[], kind: ProfileKind, id: string, field: string): Generator<Finding> {
  const known = ofKind(all, kind).map((other) => other.id);
  if (known.includes(id)) return;
  const choice = known.length > 0 ? `there are: ${known.slice(0, 20).join(', ')}` : 'there would be none';
  yield { field, message: `it needs the ${kind} profile "${id}", which would not be installed (${choice})` };
}

function* checkEvaluation(profile: EvaluationProfile, all: readonly Profile[]): Generator<Finding> {
  const needs = needsOf(profile);
  for (const id of needs.recipients) yield* reference(all, 'emt', id, 'recipients');
  for (const id of needs.meters) yield* reference(all, 'meter', id, 'meters');
  for (const meter of ofKind(all, 'meter').filter(({ id }) => needs.meters.includes(id))) {
    if (parseDuration(meter.interval) > needs.registrationPeriod) {
      const period = formatDuration(needs.registrationPeriod);
      const message = `meter ${meter.id} gives a value every ${meter.interval}, too seldom for a period of ${period}`;
      yield { field: 'registrationPeriod', message };
    }
    const missing = needs.obis.filter((code) => meter.obis && !meter.obis.includes(code));
    if (missing.length > 0) {
      const message = `the profile of meter ${meter.id} has no ${missing.join(', ')}; it has ${meter.obis?.join(', ')}`;
      yield { field: 'obis', message };
    }
    if (meter.consumer && needs.consumer && meter.consumer !== needs.consumer) {
      yield { field: 'consumer', message: `meter ${meter.id} belongs to ${meter.consumer}, not to ${needs.consumer}` };
    }
  }
}

function* checkLogin(profile: ProfileOf<'consumer'>, all: readonly Profile[]): Generator<Finding> {
  const name = profile.username?.toLowerCase();
  if ((name === undefined) !== (profile.password === undefined)) {
    yield { field: name ? 'password' : 'username', message: 'a login needs both a username and a password' };
  }
  const twin = ofKind(all, 'consumer').find((other) => other !== profile && other.username?.toLowerCase() === name);
  if (name && twin) yield { field: 'username', message: `consumer ${twin.id} has the same username` };
}

/** FIA_USB.1: a certificate stands for one user in one role. */
function* ownCertificate(profile: Profile, pem: string, all: readonly Profile[]): Generator<Finding> {
  const body = (text: string | undefined): string | undefined => text?.split('-----')[2]?.replace(/\s/g, '');
  const twin = all.find(
    (other) => other !== profile && 'certificate' in other && body(other.certificate) === body(pem),
  );
  if (twin) yield { field: 'certificate', message: `${twin.kind} ${twin.id} has the same certificate` };
}

function ofKind<Kind extends ProfileKind>(all: readonly Profile[], kind: Kind): ProfileOf<Kind>[] {
  return all.filter((profile): profile is ProfileOf<Kind> => profile.kind === kind);
}
