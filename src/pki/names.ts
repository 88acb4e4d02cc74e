import { InputError } from '../base/rejection.ts';
import type { DerElement } from '../protocol/der/read.ts';
import { TAG } from '../protocol/der/tags.ts';
import * as der from '../protocol/der/write.ts';
import { ATTRIBUTE } from './oids.ts';

/** The SM-PKI's roles; then SM for either end in the LMN; then control box, consumer and technician in the HAN. */
export const ROLES = ['CA', 'SMGW', 'GWA', 'GWH', 'EMT', 'SM', 'CLS', 'CON', 'SRV'] as const;
export type Role = (typeof ROLES)[number];

const LONGEST_ATTRIBUTE = 64;

export interface Name {
  readonly commonName: string;
  readonly organisation?: string;
  readonly country?: string;
  /** The serialNumber attribute, which counts a party's certificates. */
  readonly sequence?: number;
}

/** The role in `<name>.<role>[.<suffix>]`, in either letter case. */
export function roleOf(commonName: string): Role | undefined {
  const labels = commonName.toUpperCase().split('.').slice(1);
  return labels.map((label) => ROLES.find((role) => role === label)).find(Boolean);
}

/** Joins name and role, and refuses a name that would be read back as another role. */
export function commonNameOf(name: string, role: Role | undefined): string {
  const commonName = role ? `${name}.${role}` : name;
  if (name === '' || commonName.length > LONGEST_ATTRIBUTE) {
    throw new InputError('pki.name', `"${commonName}" needs a name, and at most ${LONGEST_ATTRIBUTE} characters`);
  }
  if (role && roleOf(commonName) !== role) {
    throw new InputError('pki.name', `"${name}" already names the role ${roleOf(commonName)}; leave that out`);
  }
  return commonName;
}

export function encodeName({ commonName, organisation, country, sequence }: Name): Buffer {
  const attribute = (oid: string, value: string | undefined, tag?: number): Buffer | undefined =>
    value === undefined ? undefined : der.setOf(der.sequence(der.oid(oid), der.text(value, tag)));
  return der.sequence(
    attribute(ATTRIBUTE.commonName, commonName),
    attribute(ATTRIBUTE.organisation, organisation),
    attribute(ATTRIBUTE.country, country, TAG.printableString),
    attribute(ATTRIBUTE.serialNumber, sequence?.toString(), TAG.printableString),
  );
}

/** The common name is empty if there is none, as in the LMN certificates of TR-03109-1 version 1.0. */
export function readName(name: DerElement): Name {
  const values = new Map<string, string | undefined>();
  for (const attribute of name.children().flatMap((set) => set.children())) {
    const fields = attribute.fields('name attribute');
    values.set(fields.take(TAG.oid, 'type').oid(), fields.optional()?.text());
  }
  const sequence = values.get(ATTRIBUTE.serialNumber) ?? '';
  return {
    commonName: values.get(ATTRIBUTE.commonName) ?? '',
    organisation: values.get(ATTRIBUTE.organisation),
    country: values.get(ATTRIBUTE.country),
    sequence: /^\d{1,10}$/.test(sequence) ? Number(sequence) : undefined,
  };
}
