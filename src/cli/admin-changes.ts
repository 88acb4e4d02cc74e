import { checked } from '../protocol/cosem/resource.ts';
import { applyProfiles } from '../protocol/management/profiles.ts';
import { describeProfile, type ProfileName, profile, type WrittenProfile } from '../protocol/profiles/profile.ts';
import type { AdminSession } from './admin-session.ts';

/** Installs and removes profiles in one command, and prints what that changed. */
export async function changeProfiles(
  session: AdminSession,
  profiles: readonly WrittenProfile[],
  remove?: readonly ProfileName[],
): Promise<void> {
  const { changes } = await session.call(applyProfiles, { profiles: [...profiles], remove: remove && [...remove] });
  const lines = changes.map(({ change, ...name }) => `${change.padEnd(9)} ${describeProfile(name)}`);
  session.show(
    { ok: true, changes },
    ...(lines.length > 0 ? lines : ['Nothing changed: all of it was installed before.']),
  );
}

/** Installs one profile that was made from options, whose names are those of its fields. */
export function installProfile(session: AdminSession, written: Record<string, unknown>): Promise<void> {
  return changeProfiles(session, [checked(profile, written)]);
}
