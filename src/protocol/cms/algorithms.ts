import { Rejection } from '../../base/rejection.ts';
import { CURVE_FACTS, CURVES, type CurveFacts, type Hash } from '../curves.ts';
import type { DerElement } from '../der/read.ts';
import { TAG } from '../der/tags.ts';
import * as der from '../der/write.ts';

/** An object identifier with its name, encoded once. */
export interface Identifier {
  readonly oid: string;
  readonly name: string;
  readonly encoded: Buffer;
}

function identifier(name: string, oid: string): Identifier {
  return { name, oid, encoded: der.oid(oid) };
}

export const ID = {
  data: identifier('data', '1.2.840.113549.1.7.1'),
  signedData: identifier('signedData', '1.2.840.113549.1.7.2'),
  envelopedData: identifier('envelopedData', '1.2.840.113549.1.7.3'),
  authEnvelopedData: identifier('authEnvelopedData', '1.2.840.113549.1.9.16.1.23'),
  compressedData: identifier('compressedData', '1.2.840.113549.1.9.16.1.9'),
  zlib: identifier('zlibCompress', '1.2.840.113549.1.9.16.3.8'),
  contentType: identifier('contentType', '1.2.840.113549.1.9.3'),
  messageDigest: identifier('messageDigest', '1.2.840.113549.1.9.4'),
  signingTime: identifier('signingTime', '1.2.840.113549.1.9.5'),
  ecPublicKey: identifier('ecPublicKey', '1.2.840.10045.2.1'),
  commonName: identifier('commonName', '2.5.4.3'),
  subjectKeyIdentifier: identifier('subjectKeyIdentifier', '2.5.29.14'),
} as const;

export type KeyBits = 128 | 192 | 256;
export type CipherMode = 'gcm' | 'cbc-cmac';
/** `ecka-eg` is what TR-03109 demands. `rfc5753` is the same computation under the identifiers that OpenSSL knows. */
export type KeyAgreementScheme = 'ecka-eg' | 'rfc5753';

export type HashAlgorithm = Identifier & { readonly hash: Hash };
export type KeyAgreement = HashAlgorithm & { readonly scheme: KeyAgreementScheme };
export type KeyWrap = Identifier & { readonly bits: KeyBits };
export type ContentCipher = KeyWrap & { readonly mode: CipherMode };
export type NamedCurve = Identifier & Omit<CurveFacts, 'hash'>;

export const DIGESTS: readonly HashAlgorithm[] = [
  { ...identifier('sha256', '2.16.840.1.101.3.4.2.1'), hash: 'sha256' },
  { ...identifier('sha384', '2.16.840.1.101.3.4.2.2'), hash: 'sha384' },
  { ...identifier('sha512', '2.16.840.1.101.3.4.2.3'), hash: 'sha512' },
];

export const SIGNATURES: readonly HashAlgorithm[] = [
  { ...identifier('ecdsa-with-SHA256', '1.2.840.10045.4.3.2'), hash: 'sha256' },
  { ...identifier('ecdsa-with-SHA384', '1.2.840.10045.4.3.3'), hash: 'sha384' },
  { ...identifier('ecdsa-with-SHA512', '1.2.840.10045.4.3.4'), hash: 'sha512' },
];

export const KEY_AGREEMENTS: readonly KeyAgreement[] = [
  { ...identifier('ecka-eg-X963KDF-SHA256', '0.4.0.127.0.7.1.1.5.1.1.3'), scheme: 'ecka-eg', hash: 'sha256' },
  { ...identifier('ecka-eg-X963KDF-SHA384', '0.4.0.127.0.7.1.1.5.1.1.4'), scheme: 'ecka-eg', hash: 'sha384' },
  { ...identifier('ecka-eg-X963KDF-SHA512', '0.4.0.127.0.7.1.1.5.1.1.5'), scheme: 'ecka-eg', hash: 'sha512' },
  { ...identifier('dhSinglePass-stdDH-sha256kdf', '1.3.132.1.11.1'), scheme: 'rfc5753', hash: 'sha256' },
  { ...identifier('dhSinglePass-stdDH-sha384kdf', '1.3.132.1.11.2'), scheme: 'rfc5753', hash: 'sha384' },
  { ...identifier('dhSinglePass-stdDH-sha512kdf', '1.3.132.1.11.3'), scheme: 'rfc5753', hash: 'sha512' },
];

export const KEY_WRAPS: readonly KeyWrap[] = [
  { ...identifier('aes128-wrap', '2.16.840.1.101.3.4.1.5'), bits: 128 },
  { ...identifier('aes192-wrap', '2.16.840.1.101.3.4.1.25'), bits: 192 },
  { ...identifier('aes256-wrap', '2.16.840.1.101.3.4.1.45'), bits: 256 },
];

export const CIPHERS: readonly ContentCipher[] = [
  { ...identifier('aes128-GCM', '2.16.840.1.101.3.4.1.6'), mode: 'gcm', bits: 128 },
  { ...identifier('aes192-GCM', '2.16.840.1.101.3.4.1.26'), mode: 'gcm', bits: 192 },
  { ...identifier('aes256-GCM', '2.16.840.1.101.3.4.1.46'), mode: 'gcm', bits: 256 },
  { ...identifier('aes-CBC-CMAC-128', '0.4.0.127.0.7.1.3.1.1.2'), mode: 'cbc-cmac', bits: 128 },
  { ...identifier('aes-CBC-CMAC-192', '0.4.0.127.0.7.1.3.1.1.3'), mode: 'cbc-cmac', bits: 192 },
  { ...identifier('aes-CBC-CMAC-256', '0.4.0.127.0.7.1.3.1.1.4'), mode: 'cbc-cmac', bits: 256 },
];

export const NAMED_CURVES: readonly NamedCurve[] = CURVES.map((name) => {
  const { oid, size, usualSignatureSize } = CURVE_FACTS[name];
  return { ...identifier(name, oid), size, usualSignatureSize };
});

const NAMES: ReadonlyMap<string, string> = new Map(
  [Object.values(ID), DIGESTS, SIGNATURES, KEY_AGREEMENTS, KEY_WRAPS, CIPHERS, NAMED_CURVES]
    .flat()
    .map(({ oid, name }) => [oid, name]),
);

/** The name of an object identifier that CMS uses, or else its dotted form. */
export function oidName(oid: string): string {
  return NAMES.get(oid) ?? oid;
}

export function choose<T extends Identifier>(table: readonly T[], matches: (entry: T) => boolean): T {
  const entry = table.find(matches);
  if (entry) return entry;
  throw new Rejection('cms.algorithm', `the algorithm asked for is not one of ${namesIn(table)}`);
}

/** The entry that an OBJECT IDENTIFIER names. */
export function identify<T extends Identifier>(table: readonly T[], element: DerElement, what: string): T {
  const { bytes, offset } = element;
  const entry = table.find(({ encoded }) => encoded.equals(bytes));
  if (entry) return entry;
  const message = `the ${what} ${oidName(element.oid())} is not supported; use one of ${namesIn(table)}`;
  throw new Rejection('cms.algorithm', message, { offset });
}

/** Reads an AlgorithmIdentifier. NULL parameters count as none (RFC 5754, 2). */
export function readAlgorithm<T extends Identifier>(
  table: readonly T[],
  element: DerElement,
  what: string,
): { algorithm: T; parameters: DerElement | undefined } {
  const fields = element.expect(TAG.sequence, `the ${what}`).fields(`the ${what}`);
  const algorithm = identify(table, fields.take(TAG.oid, 'algorithm'), what);
  const parameters = fields.optional();
  fields.end();
  return { algorithm, parameters: parameters?.tag === TAG.null ? undefined : parameters };
}

function namesIn(table: readonly Identifier[]): string {
  return table.map(({ name }) => name).join(', ');
}
