import { createHash } from 'node:crypto';
import { toHex } from '../base/bytes.ts';
import type { Curve } from '../protocol/curves.ts';
import { type DerElement, type DerFields, readDer } from '../protocol/der/read.ts';
import { contextTag, TAG } from '../protocol/der/tags.ts';
import { curveOf, keyIdOf } from './keys.ts';
import { type Name, type Role, readName, roleOf } from './names.ts';
import { EXTENSION, KEY_USAGES, type KeyUsage } from './oids.ts';
import { toPem } from './pem.ts';
import { type Extension, readExtensions, readSigned, type Signed } from './signed.ts';

const FORMAT = { label: 'CERTIFICATE', limit: 16_384 } as const;

export interface Certificate extends Name, Constraints {
  readonly pem: string;
  readonly der: Buffer;
  /** SHA-256 of `der`, in upper-case hex. */
  readonly fingerprint: string;
  /** Upper-case hex. */
  readonly serialNumber: string;
  readonly role: Role | undefined;
  /** The distinguished names, DER. */
  readonly subject: Buffer;
  readonly issuer: Buffer;
  readonly issuerName: string;
  readonly notBefore: number;
  readonly notAfter: number;
  /** SubjectPublicKeyInfo, DER. */
  readonly publicKey: Buffer;
  /** Missing if the key is on none of the five curves. */
  readonly curve: Curve | undefined;
  /** From the extension, or else computed from the key. */
  readonly subjectKeyId: Buffer;
  readonly signed: Signed;
}

interface Constraints {
  readonly isAuthority: boolean;
  readonly pathLength: number | undefined;
  readonly keyUsage: readonly KeyUsage[];
  /** Object identifiers. */
  readonly extendedKeyUsage: readonly string[];
  readonly criticalExtensions: readonly string[];
}

/** Reads PEM or DER, and judges nothing. */
export function readCertificate(input: string | Buffer): Certificate {
  return readSigned(FORMAT, input, (fields, signed, der) => {
    fields.optional(contextTag(0));
    const serialNumber = readSerialNumber(fields);
    fields.take(TAG.sequence, 'signature');
    const issuer = fields.take(TAG.sequence, 'issuer');
    const validity = fields.take(TAG.sequence, 'validity').fields('validity');
    const subject = fields.take(TAG.sequence, 'subject');
    const publicKey = fields.take(TAG.sequence, 'subjectPublicKeyInfo').bytes;
    const extensions = readExtensions(fields.optional(contextTag(3)));
    fields.end();
    const name = readName(subject);
    return {
      ...name,
      ...readConstraints(extensions),
      pem: toPem(FORMAT.label, der),
      der,
      fingerprint: toHex(createHash('sha256').update(der).digest()),
      serialNumber,
      role: roleOf(name.commonName),
      subject: subject.bytes,
      issuer: issuer.bytes,
      issuerName: readName(issuer).commonName,
      notBefore: readTime(validity, 'notBefore'),
      notAfter: readTime(validity, 'notAfter'),
      publicKey,
      curve: curveOf(publicKey),
      subjectKeyId: extensionValue(extensions, EXTENSION.subjectKeyId)?.content ?? keyIdOf(publicKey),
      signed,
    };
  });
}

export function readSerialNumber(fields: DerFields): string {
  const { content } = fields.take(TAG.integer, 'serialNumber');
  return toHex(content.length > 1 && content[0] === 0 ? content.subarray(1) : content);
}

export function readTime(fields: DerFields, name: string): number {
  return (fields.optional(TAG.generalizedTime) ?? fields.take(TAG.utcTime, name)).time();
}

function readConstraints(extensions: ReadonlyMap<string, Extension>): Constraints {
  const basic = extensionValue(extensions, EXTENSION.basicConstraints)?.fields('basicConstraints');
  const usageBits = extensionValue(extensions, EXTENSION.keyUsage)?.bits()[0] ?? 0;
  const extendedUsages = extensionValue(extensions, EXTENSION.extendedKeyUsage)?.children() ?? [];
  return {
    isAuthority: basic?.optional(TAG.boolean)?.boolean() ?? false,
    pathLength: basic?.optional(TAG.integer)?.number(),
    keyUsage: KEY_USAGES.filter((_, bit) => usageBits & (0x80 >> bit)),
    extendedKeyUsage: extendedUsages.map((usage) => usage.oid()),
    criticalExtensions: [...extensions].filter(([, { critical }]) => critical).map(([oid]) => oid),
  };
}

function extensionValue(extensions: ReadonlyMap<string, Extension>, oid: string): DerElement | undefined {
  const extension = extensions.get(oid);
  return extension && readDer(extension.value);
}
