import { join } from 'node:path';
import { z } from 'zod';
import { readUserText, requireKnownVersion, writeWhole } from '../base/files.ts';
import { InputError, Rejection } from '../base/rejection.ts';
import type { Curve, Hash } from '../protocol/curves.ts';
import * as der from '../protocol/der/write.ts';
import { type Certificate, readCertificate } from './certificate.ts';
import { authorityKeyId, BACKDATING, certificateBody, type Subject } from './certificate-body.ts';
import { type Credential, generateKey, hashFor, type LocalKey, localKey } from './keys.ts';
import { EXTENSION } from './oids.ts';
import type { PemLabel } from './pem.ts';
import { PROFILES, type ProfileName } from './profiles.ts';
import { readRequest } from './request.ts';
import { selfSignedCredential } from './self-signed.ts';
import { encodeExtension, encodeSigned, isSignedBy, signatureAlgorithm } from './signed.ts';

const VERSION = 1;
const LARGEST_FILE = 8 << 20;

interface Ledger {
  readonly crlNumber: number;
  /** The time of revocation by serial number. */
  readonly revoked: Readonly<Record<string, number>>;
}

const ledgerSchema = z.object({
  crlNumber: z.int().min(0),
  revoked: z.record(z.string().regex(/^([0-9A-F]{2})+$/), z.number().min(0).max(Date.UTC(9999, 0))),
});

/** A certification authority. It lives in memory; `save` it again after `revoke` or `crl`. */
export class Authority {
  /** PEM. */
  readonly certificate: string;
  readonly #own: Certificate;
  readonly #key: LocalKey;
  readonly #hash: Hash;
  readonly #revoked: Map<string, number>;
  #crlNumber: number;

  constructor(credential: Credential, ledger: Ledger = { crlNumber: 0, revoked: {} }) {
    this.#own = readCertificate(credential.certificate);
    this.#key = localKey(credential.privateKey);
    if (!this.#key.publicKey.equals(this.#own.publicKey)) {
      throw new InputError(
        'pki.key-mismatch',
        `this key does not belong to the certificate of ${this.#own.commonName}`,
      );
    }
    this.certificate = this.#own.pem;
    this.#hash = hashFor(this.#own.publicKey);
    this.#revoked = new Map(Object.entries(ledger.revoked));
    this.#crlNumber = ledger.crlNumber;
  }

  /** A new trust anchor named `<name>.CA`. */
  static create(profile: 'root' | 'han-ca' | 'firmware-anchor', name: string, now: number): Authority {
    return new Authority(selfSignedCredential(profile, { name, role: 'CA', now }));
  }

  static load(directory: string): Authority {
    const read = (name: string): string => readUserText(join(directory, name), LARGEST_FILE);
    const ledger = parseLedger(join(directory, 'authority.json'), read('authority.json'));
    return new Authority({ certificate: read('ca.crt'), privateKey: read('ca.key') }, ledger);
  }

  save(directory: string): void {
    const ledger = { version: VERSION, crlNumber: this.#crlNumber, revoked: Object.fromEntries(this.#revoked) };
    writeWhole(join(directory, 'ca.crt'), this.certificate);
    writeWhole(join(directory, 'ca.key'), this.#key.privateKey);
    writeWhole(join(directory, 'authority.json'), `${JSON.stringify(ledger, undefined, 2)}\n`);
  }

  /** A new sub-CA named `<name>.CA`. */
  subordinate(name: string, now: number): Authority {
    return new Authority(this.issueCredential('sub-ca', { name, role: 'CA', now }));
  }

  /** Certifies a SubjectPublicKeyInfo. */
  issue(profile: ProfileName, subject: Subject, publicKey: Buffer): string {
    return this.#sign('CERTIFICATE', certificateBody(PROFILES[profile], subject, publicKey, this.#own));
  }

  /** Makes a key, by default on the profile's curve, and certifies it. */
  issueCredential(profile: ProfileName, subject: Subject, curve?: Curve): Credential {
    const { publicKey, privateKey } = generateKey(curve ?? PROFILES[profile].curve);
    return { certificate: this.issue(profile, subject, publicKey), privateKey };
  }

  /** Certifies the key and name of a PKCS#10 request. With `role`, the request must name that role. */
  signRequest(profile: ProfileName, request: string | Buffer, terms: Omit<Subject, 'name'>): string {
    const { commonName, role, sequence, publicKey } = readRequest(request);
    if (terms.role && role !== terms.role) {
      throw new Rejection('pki.role', `the request is for "${commonName}", and must be for <name>.${terms.role}`);
    }
    return this.issue(profile, { sequence, ...terms, name: commonName, role: undefined }, publicKey);
  }

  /** Puts a certificate of this authority on its coming CRLs. */
  revoke(certificate: string, now: number): void {
    const { serialNumber, commonName, signed } = readCertificate(certificate);
    if (!isSignedBy(signed, this.#own.publicKey)) {
      throw new Rejection('pki.foreign', `${this.#own.commonName} did not issue the certificate of ${commonName}`);
    }
    if (!this.#revoked.has(serialNumber)) this.#revoked.set(serialNumber, now);
  }

  /** The next CRL, as PEM. Without `validFor` it lasts as long as the authority, so that long runs need no new one. */
  crl(now: number, validFor?: number): string {
    const entries = [...this.#revoked].map(([serialNumber, at]) =>
      der.sequence(der.unsignedInteger(Buffer.from(serialNumber, 'hex')), der.time(at)),
    );
    const number = encodeExtension(EXTENSION.crlNumber, der.integer(++this.#crlNumber));
    const body = der.sequence(
      der.integer(1),
      signatureAlgorithm(this.#hash),
      this.#own.subject,
      der.time(now - BACKDATING),
      der.time(validFor === undefined ? this.#own.notAfter : now + validFor),
      entries.length > 0 ? der.sequence(Buffer.concat(entries)) : undefined,
      der.explicit(0, der.sequence(authorityKeyId(this.#own), number)),
    );
    return this.#sign('X509 CRL', body);
  }

  #sign(label: PemLabel, body: Buffer): string {
    return encodeSigned(label, body, this.#hash, this.#key.signNow(body, this.#hash));
  }
}

function parseLedger(file: string, text: string): Ledger {
  try {
    const stored = JSON.parse(text) as { version?: unknown };
    requireKnownVersion(file, stored.version, VERSION);
    return ledgerSchema.parse(stored);
  } catch (cause) {
    if (cause instanceof Rejection) throw cause;
    const message = "the authority's list of revocations is damaged; restore it from a copy";
    throw new InputError('pki.authority-damaged', message, { position: { file }, cause });
  }
}
