import { join } from 'node:path';
import { Authority } from './authority.ts';
import type { Subject } from './certificate-body.ts';
import type { Credential } from './keys.ts';
import type { Trust } from './validation.ts';

export interface TestPki {
  readonly root: Authority;
  readonly subCa: Authority;
}

/** A party in the WAN has one key each for TLS, content encryption and signatures. */
export interface Triple<T = Credential> {
  readonly tls: T;
  readonly enc: T;
  readonly sig: T;
}

export interface FirmwareDeveloper {
  readonly authority: Authority;
  /** The authority's certificate, which a gateway gets at the factory. */
  readonly anchor: string;
  readonly signer: Credential;
}

export function createTestPki(now: number): TestPki {
  const root = Authority.create('root', 'SM-Test-Root', now);
  return { root, subCa: root.subordinate('EMU-Test-Sub', now) };
}

export function saveTestPki({ root, subCa }: TestPki, directory: string): void {
  root.save(join(directory, 'root'));
  subCa.save(join(directory, 'sub-ca'));
}

export function loadTestPki(directory: string): TestPki {
  return { root: Authority.load(join(directory, 'root')), subCa: Authority.load(join(directory, 'sub-ca')) };
}

/** What a party needs to validate the others, with new CRLs. */
export function trustOf({ root, subCa }: TestPki, now: number): Required<Trust> {
  return { anchors: [root.certificate], intermediates: [subCa.certificate], crls: [root.crl(now), subCa.crl(now)] };
}

export function issueTriple(authority: Authority, subject: Subject): Triple {
  return triple((purpose) => authority.issueCredential(purpose, subject));
}

/** Certificates for three public keys whose private halves are elsewhere. */
export function certifyTriple(authority: Authority, subject: Subject, publicKeys: Triple<Buffer>): Triple<string> {
  return triple((purpose) => authority.issue(purpose, subject, publicKeys[purpose]));
}

export function createFirmwareDeveloper(name: string, now: number): FirmwareDeveloper {
  const authority = Authority.create('firmware-anchor', name, now);
  const signer = authority.issueCredential('firmware-signer', { name, role: 'GWH', now });
  return { authority, anchor: authority.certificate, signer };
}

function triple<T>(make: (purpose: keyof Triple) => T): Triple<T> {
  return { tls: make('tls'), enc: make('enc'), sig: make('sig') };
}
