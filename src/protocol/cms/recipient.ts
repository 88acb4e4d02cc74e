import { Rejection } from '../../base/rejection.ts';
import type { DerElement } from '../der/read.ts';
import { contextTag, TAG } from '../der/tags.ts';
import * as der from '../der/write.ts';
import { ID, KEY_AGREEMENTS, KEY_WRAPS, type KeyAgreement, type KeyWrap, readAlgorithm } from './algorithms.ts';
import { only, requireVersion } from './content.ts';
import type { Party, PartyReference } from './party.ts';

/** One recipient's way to the content key: a KeyAgreeRecipientInfo (RFC 5652, 6.2.2). */
export interface Recipient {
  readonly reference: PartyReference;
  readonly keyAgreement: KeyAgreement;
  readonly keyWrap: KeyWrap;
  /** The sender's ephemeral public key. */
  readonly point: Buffer;
  readonly wrappedKey: Buffer;
}

const VERSION_3 = der.integer(3);
const KEY_AGREE = contextTag(1);

export function writeRecipient(party: Party, recipient: Omit<Recipient, 'reference'>): Buffer {
  const { keyAgreement, keyWrap, point, wrappedKey } = recipient;
  const originatorKey = [der.sequence(ID.ecPublicKey.encoded, party.curve.encoded), der.bitString(point)];
  return der.element(
    KEY_AGREE,
    VERSION_3,
    der.explicit(0, der.element(contextTag(1), ...originatorKey)),
    der.sequence(keyAgreement.encoded, der.sequence(keyWrap.encoded)),
    der.sequence(der.sequence(der.element(contextTag(0), der.octetString(party.keyId)), der.octetString(wrappedKey))),
  );
}

export function readRecipients(recipientInfos: DerElement): Recipient[] {
  const recipients = recipientInfos
    .children()
    .filter(({ tag }) => tag === KEY_AGREE)
    .flatMap(readKeyAgreeInfo);
  if (recipients.length > 0) return recipients;
  const message = 'the envelope has no recipient of the kind "kari" (key agreement), the only one that TR-03109 allows';
  throw new Rejection('cms.recipient-kind', message, { offset: recipientInfos.offset });
}

function readKeyAgreeInfo(element: DerElement): Recipient[] {
  const fields = element.fields('KeyAgreeRecipientInfo');
  requireVersion(fields.take(TAG.integer, 'version'), 'KeyAgreeRecipientInfo', 3);
  const point = readOriginatorKey(only(fields.take(contextTag(0), 'originator'), contextTag(1), 'originatorKey'));
  const ukm = fields.optional(contextTag(1));
  if (ukm) throw new Rejection('cms.ukm', 'TR-03109 forbids user keying material (ukm)', { offset: ukm.offset });
  const scheme = fields.take(TAG.sequence, 'keyEncryptionAlgorithm');
  const { algorithm: keyAgreement, parameters } = readAlgorithm(KEY_AGREEMENTS, scheme, 'key agreement');
  if (!parameters) {
    const message = 'the key agreement must name its key wrap algorithm as its parameter';
    throw new Rejection('cms.algorithm', message, { offset: scheme.offset });
  }
  const keyWrap = readAlgorithm(KEY_WRAPS, parameters, 'key wrap').algorithm;
  const keys = fields.take(TAG.sequence, 'recipientEncryptedKeys').children();
  fields.end();
  return keys.map((key) => ({ keyAgreement, keyWrap, point, ...readEncryptedKey(key) }));
}

/** The tag is IMPLICIT in RFC 5652 and printed as EXPLICIT in the guideline's table 5.5, so both are read. */
function readOriginatorKey(element: DerElement): Buffer {
  const isExplicit = element.children().length === 1;
  const fields = (isExplicit ? only(element, TAG.sequence, 'originatorKey') : element).fields('OriginatorPublicKey');
  readAlgorithm([ID.ecPublicKey], fields.take(TAG.sequence, 'algorithm'), 'originator key type');
  const point = fields.take(TAG.bitString, 'publicKey').bits();
  fields.end();
  return point;
}

function readEncryptedKey(element: DerElement): Pick<Recipient, 'reference' | 'wrappedKey'> {
  const fields = element.expect(TAG.sequence, 'RecipientEncryptedKey').fields('RecipientEncryptedKey');
  const keyId = fields.optional(contextTag(0))?.fields('rKeyId').take(TAG.octetString, 'subjectKeyIdentifier');
  const reference: PartyReference = keyId
    ? { by: 'keyId', value: keyId.content }
    : { by: 'issuerAndSerial', value: fields.take(TAG.sequence, 'rid').bytes };
  const wrappedKey = fields.take(TAG.octetString, 'encryptedKey').content;
  fields.end();
  return { reference, wrappedKey };
}
