import { Rejection } from '../base/rejection.ts';
import { formatInstant } from '../base/time.ts';
import { CURVES } from '../protocol/curves.ts';
import { type Certificate, readCertificate } from './certificate.ts';
import type { Role } from './names.ts';
import { EXTENDED_KEY_USAGE, EXTENSION, type KeyUsage } from './oids.ts';

// What can be asked of one certificate without knowing its issuer.

export type Purpose = 'tls' | 'sig' | 'enc' | 'firmware';

export interface Requirements {
  /** The judging party's own time. `undefined` waives all dates, for as long as its clock is invalid (TR 3.2.6). */
  readonly at: number | undefined;
  readonly purpose?: Purpose;
  readonly role?: Role | readonly Role[];
}

interface Usage {
  readonly key: KeyUsage;
  /** One of these must be there; if none is listed, none may be. That tells a SIG certificate from a TLS one. */
  readonly extended: readonly (keyof typeof EXTENDED_KEY_USAGE)[];
}

const USAGES: Readonly<Record<Purpose, Usage>> = {
  tls: { key: 'digitalSignature', extended: ['serverAuth', 'clientAuth'] },
  sig: { key: 'digitalSignature', extended: [] },
  enc: { key: 'keyAgreement', extended: [] },
  firmware: { key: 'digitalSignature', extended: ['codeSigning'] },
};

const UNDERSTOOD: readonly string[] = Object.values(EXTENSION);

export function checkRequirements(certificate: Certificate, { at, purpose, role }: Requirements): void {
  if (!certificate.curve || !certificate.signed.hash) {
    refuse(certificate, 'pki.algorithm', `must use ECDSA with SHA-2 and a key on one of ${CURVES.join(', ')}`);
  }
  const unknown = certificate.criticalExtensions.find((oid) => !UNDERSTOOD.includes(oid));
  if (unknown) refuse(certificate, 'pki.critical-extension', `has the unknown critical extension ${unknown}`);
  if (at !== undefined) checkDates(certificate, at);
  if (purpose) checkPurpose(certificate, purpose);
  const roles = role && [role].flat();
  if (roles && !roles.some((each) => each === certificate.role)) {
    refuse(certificate, 'pki.role', `has ${certificate.role ?? 'none'} as its role, and needs ${roles.join(' or ')}`);
  }
}

/** Direct trust (DS 13): the peer's certificate must be one of those configured. */
export function requirePinned(
  presented: string | Buffer,
  pinned: string | readonly string[],
  { at, purpose, role }: Partial<Requirements> = {},
): Certificate {
  const certificate = readCertificate(presented);
  if (![pinned].flat().some((pem) => pem === certificate.pem || readCertificate(pem).der.equals(certificate.der))) {
    refuse(certificate, 'pki.not-pinned', `is not the configured one; its SHA-256 is ${certificate.fingerprint}`);
  }
  checkRequirements(certificate, { at, purpose, role });
  return certificate;
}

export function refuse(certificate: Certificate, code: string, cause: string): never {
  // The name is the peer's own text, and goes into logs.
  throw new Rejection(code, `the certificate of ${quoted(certificate.commonName)} ${cause}`);
}

export function quoted(name: string): string {
  return JSON.stringify(name.slice(0, 64));
}

function checkDates(certificate: Certificate, at: number): void {
  const { notBefore, notAfter } = certificate;
  if (at < notBefore) {
    refuse(certificate, 'pki.not-yet-valid', `is valid from ${formatInstant(notBefore)}; it is ${formatInstant(at)}`);
  }
  if (at > notAfter) {
    refuse(certificate, 'pki.expired', `expired at ${formatInstant(notAfter)}; it is ${formatInstant(at)}`);
  }
}

function checkPurpose(certificate: Certificate, purpose: Purpose): void {
  const { key, extended } = USAGES[purpose];
  const { keyUsage, extendedKeyUsage } = certificate;
  const extendedFits =
    extended.length === 0
      ? extendedKeyUsage.length === 0
      : extended.some((usage) => extendedKeyUsage.includes(EXTENDED_KEY_USAGE[usage]));
  if (keyUsage.includes(key) && extendedFits && !certificate.isAuthority) return;
  const needs = `an end entity's, with ${key} and ${extended.join(' or ') || 'no extended key usage'}`;
  refuse(certificate, 'pki.key-usage', `is not for ${purpose.toUpperCase()}: it must be ${needs}`);
}
