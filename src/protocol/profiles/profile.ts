import { z } from 'zod';
import { terminalProfile } from '../commissioning/terminal-profile.ts';
import { hanDeviceProfile } from '../firmware/han-device-profile.ts';
import { evaluationProfile } from './evaluation.ts';
import { meterProfile } from './meter.ts';
import { controlBoxProfile, proxyProfile } from './proxy.ts';
import { settingsProfile } from './settings.ts';
import { consumerProfile, technicianProfile } from './users.ts';
import { administratorProfile, crlProfile, emtProfile } from './wan.ts';

/** Everything that configures a gateway is a profile, named by its kind and id. */
const PROFILE_SCHEMAS = {
  meter: meterProfile,
  evaluation: evaluationProfile,
  administrator: administratorProfile,
  emt: emtProfile,
  consumer: consumerProfile,
  technician: technicianProfile,
  cls: controlBoxProfile,
  proxy: proxyProfile,
  'han-device': hanDeviceProfile,
  terminal: terminalProfile,
  settings: settingsProfile,
  crl: crlProfile,
} as const;

export type ProfileKind = keyof typeof PROFILE_SCHEMAS;

type ProfileSchema = (typeof PROFILE_SCHEMAS)[ProfileKind];

export const PROFILE_KINDS = Object.keys(PROFILE_SCHEMAS) as ProfileKind[];

export const profile = z.discriminatedUnion(
  'kind',
  Object.values(PROFILE_SCHEMAS) as [ProfileSchema, ...ProfileSchema[]],
);

export type Profile = z.output<typeof profile>;

/** A profile as people write it, before defaults. */
export type WrittenProfile = z.input<typeof profile>;

export type ProfileOf<Kind extends ProfileKind> = Extract<Profile, { kind: Kind }>;

export interface ProfileName {
  readonly kind: ProfileKind;
  readonly id: string;
}

export function describeProfile({ kind, id }: ProfileName): string {
  return `${kind} profile ${id}`;
}

/** FDP_ACF.1.4: a profile as anyone may see it, without its key or password. */
export function withoutSecrets(shown: Profile): Record<string, unknown> {
  return Object.fromEntries(Object.entries(shown).filter(([field]) => field !== 'key' && field !== 'password'));
}
