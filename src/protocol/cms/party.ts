import { createHash, createPublicKey, type KeyObject } from 'node:crypto';
import { causeOf, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { type DerElement, readDer } from '../der/read.ts';
import { contextTag, TAG } from '../der/tags.ts';
import * as der from '../der/write.ts';
import { ID, identify, NAMED_CURVES, type NamedCurve } from './algorithms.ts';

/** What CMS needs from a certificate. Read it once and keep it. Whether to trust it is the caller's decision. */
export interface Party {
  /** DER. */
  readonly certificate: Buffer;
  /** The subject's common name, safe to print. */
  readonly name: string;
  readonly keyId: Buffer;
  readonly issuerAndSerial: Buffer;
  readonly curve: NamedCurve;
  readonly publicKey: KeyObject;
}

/** How a message names its signer or recipient. TR-03109 demands the key id; other software defaults to the issuer. */
export interface PartyReference {
  readonly by: 'keyId' | 'issuerAndSerial';
  readonly value: Buffer;
}

/** Reads a certificate in DER, or the first one in PEM text. */
export function readParty(certificate: string | Uint8Array): Party {
  try {
    return readCertificateFields(
      readDer(typeof certificate === 'string' ? firstCertificate(certificate) : certificate),
    );
  } catch (cause) {
    const reason = cause instanceof Rejection ? cause.message : causeOf(cause);
    throw new Rejection('cms.certificate', `this is not an X.509 certificate that CMS can use: ${reason}`, { cause });
  }
}

export function refersTo({ by, value }: PartyReference, party: Party): boolean {
  return value.equals(party[by]);
}

export function describeReference({ by, value }: PartyReference): string {
  if (by === 'keyId') return `key id ${printable(value.toString('hex'), 64)}`;
  const serial = readDer(value).children()[1]?.content.toString('hex') ?? '';
  return `certificate serial number ${printable(serial, 64)}`;
}

export function describeParty({ name, keyId }: Party): string {
  return `${name} (${describeReference({ by: 'keyId', value: keyId })})`;
}

function firstCertificate(pem: string): Buffer {
  const base64 = /-----BEGIN CERTIFICATE-----([^-]*)-----END CERTIFICATE-----/.exec(pem)?.[1];
  if (base64 === undefined) throw new Rejection('cms.certificate', 'the text has no whole BEGIN CERTIFICATE block');
  return Buffer.from(base64, 'base64');
}

function readCertificateFields(certificate: DerElement): Party {
  const fields = certificate.fields('Certificate').take(TAG.sequence, 'tbsCertificate').fields('TBSCertificate');
  fields.optional(contextTag(0));
  const serial = fields.take(TAG.integer, 'serialNumber');
  fields.take(TAG.sequence, 'signature');
  const issuer = fields.take(TAG.sequence, 'issuer');
  fields.take(TAG.sequence, 'validity');
  const subject = fields.take(TAG.sequence, 'subject');
  const keyInfo = fields.take(TAG.sequence, 'subjectPublicKeyInfo');
  const extensions = fields.optional(contextTag(3))?.children()[0]?.children() ?? [];

  const key = keyInfo.fields('SubjectPublicKeyInfo');
  const algorithm = key.take(TAG.sequence, 'algorithm').fields('AlgorithmIdentifier');
  identify([ID.ecPublicKey], algorithm.take(TAG.oid, 'algorithm'), 'key type');
  const names = subject.children().flatMap((part) => part.children());
  const keyId = valueFor(ID.subjectKeyIdentifier.encoded, extensions)?.children()[0]?.content;
  return {
    certificate: certificate.bytes,
    name: printable(valueFor(ID.commonName.encoded, names)?.text() ?? 'a certificate without a common name', 64),
    // Without the extension, the key id is what RFC 5280, 4.2.1.2 would have put there.
    keyId: keyId ?? createHash('sha1').update(key.take(TAG.bitString, 'subjectPublicKey').bits()).digest(),
    issuerAndSerial: der.sequence(issuer.bytes, serial.bytes),
    curve: identify(NAMED_CURVES, algorithm.take(TAG.oid, 'namedCurve'), 'curve'),
    publicKey: createPublicKey({ key: keyInfo.bytes, type: 'spki', format: 'der' }),
  };
}

/** The last field of the SEQUENCE that starts with `type`: a name's attribute, or an extension. */
function valueFor(type: Buffer, items: readonly DerElement[]): DerElement | undefined {
  return items
    .map((item) => item.children())
    .find(([first]) => first?.bytes.equals(type))
    ?.at(-1);
}
