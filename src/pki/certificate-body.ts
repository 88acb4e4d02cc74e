import { randomBytes } from 'node:crypto';
import { isIPv4, isIPv6 } from 'node:net';
import { domainToASCII } from 'node:url';
import { LOOPBACK } from '../base/address.ts';
import { InputError } from '../base/rejection.ts';
import { DAY } from '../base/time.ts';
import { primitiveTag } from '../protocol/der/tags.ts';
import * as der from '../protocol/der/write.ts';
import type { Certificate } from './certificate.ts';
import { hashFor, keyIdOf, requireCurve } from './keys.ts';
import { commonNameOf, encodeName, type Role, roleOf } from './names.ts';
import { EXTENDED_KEY_USAGE, EXTENSION, KEY_USAGES } from './oids.ts';
import type { CertificateProfile } from './profiles.ts';
import { encodeExtension, signatureAlgorithm } from './signed.ts';

/** Certificates and CRLs start this much early, so that a party whose clock is slow accepts new ones. */
export const BACKDATING: number = DAY;

const LOOPBACK_HOSTS = ['localhost', LOOPBACK, '::1'];

export interface Subject {
  /** With `role` this makes the common name `<name>.<role>`. */
  readonly name: string;
  readonly role?: Role;
  readonly now: number;
  /** Counts a party's certificates. Default: 1. */
  readonly sequence?: number;
  /** Names and addresses for the subjectAltName, where the profile has one. Default: loopback. */
  readonly hosts?: readonly string[];
  /** Overrides the profile's lifetime. */
  readonly validFor?: number;
}

/** The TBSCertificate of RFC 5280, 4.1. Without an issuer it is to be self-signed. */
export function certificateBody(
  profile: CertificateProfile,
  subject: Subject,
  publicKey: Buffer,
  issuer?: Certificate,
): Buffer {
  requireCurve(publicKey);
  const name = subjectName(profile, subject);
  const notBefore = subject.now - BACKDATING;
  const notAfter =
    subject.validFor === undefined ? yearsAfter(notBefore, profile.years) : subject.now + subject.validFor;
  return der.sequence(
    der.explicit(0, der.integer(2)),
    der.unsignedInteger(Buffer.concat([Buffer.of(0x40), randomBytes(11)])),
    signatureAlgorithm(hashFor(issuer?.publicKey ?? publicKey)),
    issuer?.subject ?? name,
    der.sequence(der.time(notBefore), der.time(notAfter)),
    name,
    publicKey,
    der.explicit(
      3,
      der.sequence(
        issuer && authorityKeyId(issuer),
        encodeExtension(EXTENSION.subjectKeyId, der.octetString(keyIdOf(publicKey))),
        ...constraints(profile),
        alternativeNames(profile, subject),
      ),
    ),
  );
}

export function subjectName(profile: CertificateProfile, subject: Omit<Subject, 'now'>): Buffer {
  const { organisation, country, lowerCase } = profile;
  const commonName = commonNameOf(subject.name, subject.role);
  return encodeName({
    commonName: lowerCase ? commonName.toLowerCase() : commonName,
    organisation,
    country,
    sequence: country === undefined ? undefined : (subject.sequence ?? 1),
  });
}

export function authorityKeyId(issuer: Certificate): Buffer {
  return encodeExtension(EXTENSION.authorityKeyId, der.sequence(der.element(primitiveTag(0), issuer.subjectKeyId)));
}

function constraints(profile: CertificateProfile): (Buffer | undefined)[] {
  const { keyUsage, extendedKeyUsage, pathLength, policy, critical } = profile;
  const extension = (name: (typeof critical)[number], value: Buffer): Buffer =>
    encodeExtension(EXTENSION[name], value, critical.includes(name));
  const bits = keyUsage.map((usage) => KEY_USAGES.indexOf(usage));
  const usageByte = bits.reduce((byte, bit) => byte | (0x80 >> bit), 0);
  const authority = pathLength === undefined ? [] : [der.boolean(true), der.integer(pathLength)];
  const purposes = extendedKeyUsage?.map((usage) => der.oid(EXTENDED_KEY_USAGE[usage]));
  return [
    extension('keyUsage', der.bitString(Buffer.of(usageByte), 7 - Math.max(...bits))),
    extension('basicConstraints', der.sequence(...authority)),
    purposes && extension('extendedKeyUsage', der.sequence(...purposes)),
    policy ? encodeExtension(EXTENSION.policies, der.sequence(der.sequence(der.oid(policy)))) : undefined,
  ];
}

function alternativeNames(profile: CertificateProfile, subject: Subject): Buffer | undefined {
  const { name, role = roleOf(name), hosts = LOOPBACK_HOSTS } = subject;
  if (!role || !profile.hostsFor?.includes(role) || hosts.length === 0) return undefined;
  return encodeExtension(EXTENSION.subjectAltName, der.sequence(...hosts.map(generalName)));
}

function generalName(host: string): Buffer {
  if (isIPv4(host)) return der.element(primitiveTag(7), Buffer.from(host.split('.').map(Number)));
  if (isIPv6(host)) return der.element(primitiveTag(7), ipv6Bytes(host));
  const domain = domainToASCII(host);
  if (domain === '') throw new InputError('pki.name', `"${host}" is neither a host name nor an IP address`);
  return der.text(domain, primitiveTag(2));
}

function ipv6Bytes(host: string): Buffer {
  const canonical = new URL(`http://[${host.replace(/%.*/, '')}]`).hostname.slice(1, -1);
  const [head = '', tail = ''] = canonical
    .split('::')
    .map((half) => half.replace(/[0-9a-f]+/g, (group) => group.padStart(4, '0')).replaceAll(':', ''));
  return Buffer.from(head + tail.padStart(32 - head.length, '0'), 'hex');
}

function yearsAfter(instant: number, years: number): number {
  const date = new Date(instant);
  return date.setUTCFullYear(date.getUTCFullYear() + years);
}
