import { describeProfile, type Profile, withoutSecrets } from '../../protocol/profiles/profile.ts';
import type { Audit } from '../audit/audit.ts';
import { PROCESSING_CHANGED, PROFILE_CHANGED } from '../audit/events/profiles.ts';
import type { Change } from './configuration.ts';

/** ST tables 6.3, 6.5 and 6.6. The consumers concerned get the old and the new profile. */
export function recordChange(audit: Audit, change: Change, installed: readonly Profile[], by: string): void {
  const { kind, id, before, after } = change;
  const [english, german] = verbs(change);
  const secrets = before && after && secretOf(before) !== secretOf(after);
  audit.record(kind === 'meter' || kind === 'evaluation' ? PROCESSING_CHANGED : PROFILE_CHANGED, {
    subject: by,
    message: `${describeProfile(change)} ${english}${secrets ? ', with new credentials' : ''}`,
    german: `Profil ${id} (${kind}) ${german}${secrets ? ', mit neuen Zugangsdaten' : ''}`,
    consumers: [before, after].flatMap((profile) => (profile ? consumersConcerned(profile, installed) : [])),
    evidence: JSON.stringify({ old: before && withoutSecrets(before), new: after && withoutSecrets(after) }),
  });
}

function verbs({ before, after }: Change): [english: string, german: string] {
  if (!before) return ['installed', 'eingespielt'];
  return after ? ['changed', 'geändert'] : ['removed', 'entfernt'];
}

function secretOf(profile: Profile): string | undefined {
  if (profile.kind === 'consumer') return `${profile.password}|${profile.certificate}`;
  return profile.kind === 'meter' ? profile.key : undefined;
}

function consumersConcerned(profile: Profile, installed: readonly Profile[]): (string | undefined)[] {
  if (profile.kind === 'consumer') return [profile.id];
  if ('consumer' in profile) return [profile.consumer];
  if (profile.kind === 'administrator' || profile.kind === 'settings') {
    return installed.flatMap((other) => (other.kind === 'consumer' ? [other.id] : []));
  }
  if (profile.kind === 'proxy') {
    return installed.flatMap((other) => (other.kind === 'cls' && other.id === profile.cls ? [other.consumer] : []));
  }
  if (profile.kind !== 'emt') return [];
  return installed.flatMap((other) =>
    other.kind === 'evaluation' && other.recipients.includes(profile.id) ? [other.consumer] : [],
  );
}
