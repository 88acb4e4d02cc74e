import { randomBytes } from 'node:crypto';
import { Rejection } from '../../base/rejection.ts';
import type { Hash } from '../curves.ts';
import type { DerElement } from '../der/read.ts';
import { contextTag, primitiveTag, TAG } from '../der/tags.ts';
import * as der from '../der/write.ts';
import {
  CIPHERS,
  type CipherMode,
  type ContentCipher,
  choose,
  ID,
  KEY_AGREEMENTS,
  KEY_WRAPS,
  type KeyAgreementScheme,
  type KeyBits,
  readAlgorithm,
} from './algorithms.ts';
import {
  type Content,
  contentTypeAttribute,
  encodeType,
  readAttributes,
  requireContentType,
  requireVersion,
  structureOf,
  writeAttributes,
} from './content.ts';
import { decryptContent, type Encrypted, encryptContent, keyBytes, MAC_BYTES, nonceBytes } from './content-cipher.ts';
import { keyEncryptionKey, unwrapKey, wrapKey } from './key-wrap.ts';
import { agreeEphemerally, type Decrypter, type EphemeralAgreement } from './keys.ts';
import { describeParty, describeReference, type Party, refersTo } from './party.ts';
import { type Recipient, readRecipients, writeRecipient } from './recipient.ts';

export interface EnvelopeOptions {
  /** Default: `gcm`. */
  readonly cipher?: CipherMode;
  /** Of the content key and the wrapping key. Default: 128. */
  readonly keyBits?: KeyBits;
  /** Of the key derivation. Default: `sha256`. */
  readonly hash?: Hash;
  /** Default: `ecka-eg`. */
  readonly keyAgreement?: KeyAgreementScheme;
  /** A security module's random numbers, asked once for the content key and the nonce. */
  readonly random?: (length: number) => Promise<Buffer>;
  /** A security module's ephemeral key agreement. */
  readonly ephemeral?: (recipient: Party) => Promise<EphemeralAgreement>;
}

/** An AuthEnvelopedData as it was read. */
export interface Envelope extends Encrypted {
  readonly recipients: readonly Recipient[];
  /** The type of what is encrypted. */
  readonly type: string;
  readonly cipher: ContentCipher;
  readonly nonce: Buffer;
  readonly associated: Buffer;
}

const VERSION_0 = der.integer(0);
const MAC_LENGTH = der.integer(MAC_BYTES);
const NOTHING = Buffer.alloc(0);

/** AuthEnvelopedData (TR-03109-1 Detailspezifikation, table 5.5), under fresh keys. */
export async function envelop(content: Content, recipient: Party, options: EnvelopeOptions = {}): Promise<Content> {
  const { cipher: mode = 'gcm', keyBits = 128, hash = 'sha256', keyAgreement: scheme = 'ecka-eg' } = options;
  const cipher = choose(CIPHERS, (entry) => entry.mode === mode && entry.bits === keyBits);
  const keyWrap = choose(KEY_WRAPS, ({ bits }) => bits === keyBits);
  const keyAgreement = choose(KEY_AGREEMENTS, (entry) => entry.scheme === scheme && entry.hash === hash);

  const random = await (options.random ?? randomBytes)(keyBytes(cipher) + nonceBytes(cipher));
  const [key, nonce] = [random.subarray(0, keyBytes(cipher)), random.subarray(keyBytes(cipher))];
  const { point, secret } = await (options.ephemeral ?? agreeEphemerally)(recipient);
  const wrappingKey = keyEncryptionKey(hash, keyWrap, secret);
  const wrappedKey = wrapKey(wrappingKey, key);
  const associated = content.type === ID.data.oid ? NOTHING : writeAttributes([contentTypeAttribute(content.type)]);
  const { ciphertext, mac } = encryptContent({ cipher, key, nonce, associated }, content.bytes);
  wipe(key, secret, wrappingKey);

  const parameters = mode === 'gcm' ? der.sequence(der.octetString(nonce), MAC_LENGTH) : undefined;
  const bytes = der.sequence(
    VERSION_0,
    der.setOf(writeRecipient(recipient, { keyAgreement, keyWrap, point, wrappedKey })),
    der.sequence(
      encodeType(content.type),
      der.sequence(cipher.encoded, parameters),
      der.element(primitiveTag(0), ciphertext),
    ),
    associated.length > 0 ? der.retagged(contextTag(1), associated) : undefined,
    der.octetString(mac),
  );
  return { type: ID.authEnvelopedData.oid, bytes };
}

export function readEnvelope(content: Content): Envelope {
  const fields = structureOf(content, ID.authEnvelopedData, 'cms.not-encrypted').fields('AuthEnvelopedData');
  requireVersion(fields.take(TAG.integer, 'version'), 'AuthEnvelopedData', 0);
  const recipients = readRecipients(fields.take(TAG.set, 'recipientInfos'));
  const encrypted = readEncryptedContent(fields.take(TAG.sequence, 'authEncryptedContentInfo'));
  const attributes = fields.optional(contextTag(1));
  const { content: mac, offset } = fields.take(TAG.octetString, 'mac');
  fields.end();
  if (mac.length !== MAC_BYTES) {
    throw new Rejection('cms.parameters', `the MAC has ${mac.length} bytes; TR-03109 demands ${MAC_BYTES}`, { offset });
  }
  if (attributes || encrypted.type !== ID.data.oid) {
    requireContentType(attributes ? readAttributes(attributes) : [], encrypted.type);
  }
  return { recipients, ...encrypted, associated: attributes ? der.retagged(TAG.set, attributes.bytes) : NOTHING, mac };
}

/** Decrypts with whichever of `decrypters` the envelope is addressed to. */
export async function openEnvelope(envelope: Envelope, decrypters: readonly Decrypter[]): Promise<Content> {
  for (const decrypter of decrypters) {
    const recipient = envelope.recipients.find(({ reference }) => refersTo(reference, decrypter.party));
    if (recipient) return decryptFor(envelope, recipient, (point) => decrypter.agree(point));
  }
  const addressed = envelope.recipients.slice(0, 3).map(({ reference }) => describeReference(reference));
  const own = decrypters.map(({ party }) => describeParty(party)).join(' or ') || 'a key held here';
  throw new Rejection('cms.unknown-recipient', `the message is encrypted for ${addressed.join(', ')}, not for ${own}`);
}

/** Decrypts as one recipient, for a caller who has a private key but not its certificate. */
export async function decryptFor(
  envelope: Envelope,
  recipient: Recipient,
  agree: Decrypter['agree'],
): Promise<Content> {
  const { cipher, nonce, associated, type } = envelope;
  const { wrappedKey, keyAgreement, keyWrap, point } = recipient;
  if (wrappedKey.length !== keyBytes(cipher) + 8) {
    const message = `the wrapped key has ${wrappedKey.length} bytes; ${cipher.name} needs ${keyBytes(cipher) + 8}`;
    throw new Rejection('cms.parameters', message);
  }
  const secret = await agree(point);
  const wrappingKey = keyEncryptionKey(keyAgreement.hash, keyWrap, secret);
  let key: Buffer = NOTHING;
  try {
    key = unwrapKey(wrappingKey, wrappedKey);
    return { type, bytes: decryptContent({ cipher, key, nonce, associated }, envelope) };
  } finally {
    wipe(key, secret, wrappingKey);
  }
}

function readEncryptedContent(element: DerElement): Pick<Envelope, 'type' | 'cipher' | 'nonce' | 'ciphertext'> {
  const fields = element.fields('EncryptedContentInfo');
  const type = fields.take(TAG.oid, 'contentType').oid();
  const identifier = fields.take(TAG.sequence, 'contentEncryptionAlgorithm');
  const ciphertext = fields.take(primitiveTag(0), 'encryptedContent').content;
  fields.end();
  const { algorithm: cipher, parameters } = readAlgorithm(CIPHERS, identifier, 'content cipher');
  if (cipher.mode === 'cbc-cmac' && !parameters) return { type, cipher, nonce: NOTHING, ciphertext };
  if (cipher.mode === 'gcm' && parameters?.tag === TAG.sequence) {
    const gcm = parameters.fields('GCMParameters');
    const nonce = gcm.take(TAG.octetString, 'aes-nonce').content;
    const macLength = gcm.optional(TAG.integer)?.number();
    gcm.end();
    if (nonce.length === nonceBytes(cipher) && macLength === MAC_BYTES) return { type, cipher, nonce, ciphertext };
  }
  const rule = cipher.mode === 'gcm' ? 'a nonce of 12 bytes and an aes-ICVlen of 16' : 'no parameters';
  throw new Rejection('cms.parameters', `in TR-03109, ${cipher.name} takes ${rule}`, { offset: identifier.offset });
}

/** FCS_CKM.4: keys are overwritten once they have served. */
function wipe(...secrets: readonly Buffer[]): void {
  for (const secret of secrets) secret.fill(0);
}
