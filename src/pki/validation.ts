import type { KeyObject } from 'node:crypto';
import { Memo } from '../base/memo.ts';
import { attempt, Rejection } from '../base/rejection.ts';
import { formatInstant } from '../base/time.ts';
import { type Certificate, readCertificate } from './certificate.ts';
import { type Crl, readCrl } from './crl.ts';
import { publicKeyObject } from './keys.ts';
import { checkRequirements, quoted, type Requirements, refuse } from './requirements.ts';
import { isSignedBy } from './signed.ts';

export { requirePinned } from './requirements.ts';

const LONGEST_PATH = 6;
/** Enough for the few peers of a gateway. */
const REMEMBERED_CERTIFICATES = 16;
/** Enough for both certificates of each gateway that a market participant can have connected. */
const REMEMBERED_SIGNATURES = 65_536;

/** All PEM. */
export interface Trust {
  readonly anchors: readonly string[];
  readonly intermediates?: readonly string[];
  readonly crls?: readonly string[];
}

export interface PathRequirements extends Requirements {
  /** Refuses a certificate whose issuer has no CRL here. By default only the CRLs at hand count. */
  readonly requireCrl?: boolean;
}

/** For a single check. A party that validates often keeps a `TrustStore`. */
export function validateCertificate(input: string | Buffer, trust: Trust, requirements: PathRequirements): Certificate {
  return new TrustStore(trust).validate(input, requirements);
}

/** Path validation (RFC 5280, 6). It remembers which signatures are good; dates and revocation are judged on every call. */
export class TrustStore {
  readonly #anchors: readonly Certificate[];
  readonly #issuers: readonly Certificate[];
  readonly #crls: readonly Crl[];
  readonly #certificates = new Memo<Certificate>(REMEMBERED_CERTIFICATES);
  /** Only the good ones, or a flood of forged certificates would fill it. */
  readonly #signatures = new Memo<true | undefined>(REMEMBERED_SIGNATURES);
  readonly #issuerKeys = new Memo<KeyObject>(Infinity);
  readonly #newestCrls = new Map<Certificate, Crl | undefined>();

  constructor({ anchors, intermediates = [], crls = [] }: Trust) {
    this.#anchors = anchors.map((pem) => readCertificate(pem));
    this.#issuers = [...this.#anchors, ...intermediates.map((pem) => readCertificate(pem))];
    this.#crls = crls.map((pem) => readCrl(pem)).sort(newestFirst);
  }

  validate(input: string | Buffer, requirements: PathRequirements): Certificate {
    const read = (): Certificate => readCertificate(input);
    const certificate = typeof input === 'string' ? this.#certificates.get(input, read) : read();
    checkRequirements(certificate, requirements);
    this.#climb(certificate, [], requirements);
    return certificate;
  }

  /** Reads a CRL that is about to be installed, and refuses one that no authority here has signed. */
  checkCrl(input: string | Buffer): Crl {
    const crl = readCrl(input);
    if (this.#issuers.some((issuer) => issued(issuer, crl))) return crl;
    throw new Rejection('pki.crl-signature', `the CRL of ${quoted(crl.issuerName)} is not signed by a known authority`);
  }

  /** Finds a way from `certificate` to an anchor. A renewed CA may offer several; the first one's refusal is given. */
  #climb(certificate: Certificate, below: readonly Certificate[], requirements: PathRequirements): void {
    if (this.#anchors.some(({ fingerprint }) => fingerprint === certificate.fingerprint)) return;
    const path = [...below, certificate];
    if (path.length >= LONGEST_PATH) refuse(certificate, 'pki.path-length', `is in a path of over ${LONGEST_PATH}`);
    let refusal: Rejection | undefined;
    for (const issuer of this.#issuersOf(certificate, path)) {
      const outcome = attempt(() => {
        checkIssuer(issuer, below.length, requirements.at);
        this.#checkRevocation(certificate, issuer, requirements);
        this.#climb(issuer, path, requirements);
      });
      if (!(outcome instanceof Rejection)) return;
      refusal ??= outcome;
    }
    throw refusal;
  }

  /** At least one. */
  #issuersOf(certificate: Certificate, path: readonly Certificate[]): Certificate[] {
    const name = quoted(certificate.issuerName);
    const named = this.#issuers.filter((issuer) => issuer.subject.equals(certificate.issuer) && !path.includes(issuer));
    if (named.length === 0) refuse(certificate, 'pki.unknown-issuer', `comes from ${name}, which is not trusted here`);
    const signers = named.filter((issuer) => this.#signed(certificate, issuer));
    if (signers.length > 0) return signers;
    return refuse(certificate, 'pki.bad-signature', `was changed, or comes from another PKI's ${name}`);
  }

  #signed(certificate: Certificate, issuer: Certificate): boolean {
    const load = (key: Buffer): KeyObject => this.#issuerKeys.get(issuer.fingerprint, () => publicKeyObject(key));
    const pair = certificate.fingerprint + issuer.fingerprint;
    return (
      this.#signatures.get(pair, () => isSignedBy(certificate.signed, issuer.publicKey, load) || undefined) ?? false
    );
  }

  #checkRevocation(certificate: Certificate, issuer: Certificate, { at, requireCrl }: PathRequirements): void {
    const crl = this.#newestCrl(issuer);
    const name = quoted(issuer.commonName);
    if (!crl && requireCrl) refuse(certificate, 'pki.crl-missing', `cannot be checked without a CRL of ${name}`);
    const revokedAt = crl?.revoked.get(certificate.serialNumber);
    if (revokedAt !== undefined) refuse(certificate, 'pki.revoked', `was revoked at ${formatInstant(revokedAt)}`);
    if (at !== undefined && crl?.nextUpdate !== undefined && at > crl.nextUpdate) {
      const ended = formatInstant(crl.nextUpdate);
      refuse(certificate, 'pki.crl-expired', `cannot be checked: the CRL of ${name} ran out at ${ended}`);
    }
  }

  #newestCrl(issuer: Certificate): Crl | undefined {
    if (this.#newestCrls.has(issuer)) return this.#newestCrls.get(issuer);
    const named = this.#crls.filter((crl) => crl.issuer.equals(issuer.subject));
    const newest = named.find((crl) => issued(issuer, crl));
    // After a change of keys, a list under the same name may be the other key's.
    if (!newest && named.some((crl) => !this.#issuers.some((other) => issued(other, crl)))) {
      throw new Rejection('pki.crl-signature', `the CRL of ${quoted(issuer.commonName)} is not signed by that CA`);
    }
    this.#newestCrls.set(issuer, newest);
    return newest;
  }
}

function checkIssuer(issuer: Certificate, authoritiesBelow: number, at: number | undefined): void {
  if (!issuer.isAuthority || !issuer.keyUsage.includes('keyCertSign')) {
    refuse(issuer, 'pki.not-a-ca', 'is not that of a CA, and may not sign certificates');
  }
  if (issuer.pathLength !== undefined && authoritiesBelow > issuer.pathLength) {
    refuse(issuer, 'pki.path-length', `allows ${issuer.pathLength} CAs below it, and has ${authoritiesBelow}`);
  }
  checkRequirements(issuer, { at });
}

function issued(issuer: Certificate, crl: Crl): boolean {
  const entitled = issuer.subject.equals(crl.issuer) && issuer.keyUsage.includes('cRLSign');
  return entitled && isSignedBy(crl.signed, issuer.publicKey);
}

function newestFirst(a: Crl, b: Crl): number {
  return Number((b.number ?? 0n) - (a.number ?? 0n)) || b.thisUpdate - a.thisUpdate;
}
