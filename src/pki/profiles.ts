import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { packageFile } from '../base/package.ts';
import { CURVES, type Curve } from '../protocol/curves.ts';
import { ROLES, type Role } from './names.ts';
import { type EXTENDED_KEY_USAGE, KEY_USAGES, type KeyUsage } from './oids.ts';

const NAMES = [
  'root',
  'sub-ca',
  'tls',
  'enc',
  'sig',
  'lmn',
  'han',
  'han-ca',
  'han-issued',
  'firmware-anchor',
  'firmware-signer',
] as const;
export type ProfileName = (typeof NAMES)[number];

/** One file in `certs/`. */
export interface CertificateProfile {
  /** For keys that are made with the certificate. */
  readonly curve: Curve;
  readonly years: number;
  readonly keyUsage: readonly KeyUsage[];
  readonly extendedKeyUsage?: readonly (keyof typeof EXTENDED_KEY_USAGE)[];
  readonly critical: readonly ('keyUsage' | 'basicConstraints' | 'extendedKeyUsage')[];
  /** Makes the subject a CA, with this many CAs allowed below it. */
  readonly pathLength?: number;
  readonly policy?: string;
  readonly organisation?: string;
  /** Names with a country also carry a sequence number. */
  readonly country?: string;
  readonly lowerCase?: boolean;
  /** The roles that get a subjectAltName. */
  readonly hostsFor?: readonly Role[];
}

const schema = z.strictObject({
  version: z.literal(1),
  description: z.string(),
  curve: z.enum(CURVES),
  years: z.int().min(1).max(100),
  keyUsage: z.array(z.enum(KEY_USAGES)).min(1),
  extendedKeyUsage: z
    .array(z.enum(['serverAuth', 'clientAuth', 'codeSigning']))
    .min(1)
    .optional(),
  critical: z.array(z.enum(['keyUsage', 'basicConstraints', 'extendedKeyUsage'])),
  pathLength: z.int().min(0).optional(),
  policy: z
    .string()
    .regex(/^[0-2](\.\d+)+$/)
    .optional(),
  organisation: z.string().max(64).optional(),
  country: z.string().length(2).optional(),
  lowerCase: z.boolean().optional(),
  hostsFor: z.array(z.enum(ROLES)).optional(),
});

export const PROFILES = Object.fromEntries(NAMES.map((name) => [name, readProfile(name)])) as Readonly<
  Record<ProfileName, CertificateProfile>
>;

function readProfile(name: ProfileName): CertificateProfile {
  const file = packageFile(`certs/${name}.json`);
  const result = schema.safeParse(JSON.parse(readFileSync(file, 'utf8')));
  if (!result.success) throw new Error(`${file} is not a certificate profile:\n${z.prettifyError(result.error)}`);
  return result.data;
}
