import { createHash, verify } from 'node:crypto';
import { Rejection } from '../../base/rejection.ts';
import type { Hash } from '../curves.ts';
import type { DerElement } from '../der/read.ts';
import { contextTag, primitiveTag, TAG } from '../der/tags.ts';
import * as der from '../der/write.ts';
import { choose, DIGESTS, ID, readAlgorithm, SIGNATURES } from './algorithms.ts';
import {
  type Attribute,
  attributeValue,
  type Content,
  contentTypeAttribute,
  readAttributes,
  readContentInfo,
  readEncapsulated,
  requireContentType,
  requireVersion,
  structureOf,
  writeAttributes,
  writeContentInfo,
  writeEncapsulated,
} from './content.ts';
import type { Signer } from './keys.ts';
import { describeParty, describeReference, type Party, type PartyReference, refersTo } from './party.ts';

export interface SignOptions {
  /** Default: `sha256`. */
  readonly hash?: Hash;
  /** Signed along with contentType and messageDigest. */
  readonly attributes?: readonly Attribute[];
  /** Default: true, so that `openssl cms -verify` needs only the CA. */
  readonly includeCertificate?: boolean;
  /** Makes the signature's size the same for every message. */
  readonly fixedSize?: boolean;
}

/** A SignedData as it was read. Nothing in it is authentic until `verifySignedData` has passed it. */
export interface SignedData {
  readonly content: Content;
  /** DER. */
  readonly certificates: readonly Buffer[];
  readonly signedBy: PartyReference;
  readonly hash: Hash;
  readonly attributes: readonly Attribute[];
  /** The bytes that the signature covers. */
  readonly covered: Buffer;
  readonly signature: Buffer;
  readonly hasCrls: boolean;
  readonly hasUnsignedAttributes: boolean;
}

export interface Verified {
  readonly content: Content;
  /** The one among the expected signers who signed. */
  readonly signer: Party;
  readonly attributes: readonly Attribute[];
}

const VERSION_3 = der.integer(3);
const SIGNING_ATTEMPTS = 64;

/** A whole message: ContentInfo around SignedData (TR-03109-1 Detailspezifikation, table 5.6). */
export async function signContent(content: Content, signer: Signer, options: SignOptions = {}): Promise<Buffer> {
  const { hash = 'sha256', attributes = [], includeCertificate = true, fixedSize = false } = options;
  const digestAlgorithm = der.sequence(choose(DIGESTS, (digest) => digest.hash === hash).encoded);
  const covered = writeAttributes([
    contentTypeAttribute(content.type),
    { type: ID.messageDigest.oid, value: digestOf(content, hash) },
    ...attributes,
  ]);
  const signerInfo = der.sequence(
    VERSION_3,
    der.element(primitiveTag(0), signer.party.keyId),
    digestAlgorithm,
    der.retagged(contextTag(0), covered),
    der.sequence(choose(SIGNATURES, (algorithm) => algorithm.hash === hash).encoded),
    der.octetString(await (fixedSize ? signatureOfUsualSize(signer, covered, hash) : signer.sign(covered, hash))),
  );
  const bytes = der.sequence(
    VERSION_3,
    der.setOf(digestAlgorithm),
    writeEncapsulated(content),
    includeCertificate ? der.explicit(0, signer.party.certificate) : undefined,
    der.setOf(signerInfo),
  );
  return writeContentInfo({ type: ID.signedData.oid, bytes });
}

/** Checks that one of `signers` signed the message. Certificates inside the message are never trusted. */
export function verifyMessage(message: Uint8Array, signers: readonly Party[]): Verified {
  return verifySignedData(readSignedData(message), signers);
}

export function readSignedData(message: Uint8Array): SignedData {
  const fields = structureOf(readContentInfo(message), ID.signedData, 'cms.not-signed').fields('SignedData');
  const version = fields.take(TAG.integer, 'version');
  const digests = fields.take(TAG.set, 'digestAlgorithms').children();
  const content = readEncapsulated(fields.take(TAG.sequence, 'encapContentInfo'));
  const certificates = (fields.optional(contextTag(0))?.children() ?? []).map(({ bytes }) => bytes);
  const hasCrls = fields.optional(contextTag(1)) !== undefined;
  const signerInfos = fields.take(TAG.set, 'signerInfos');
  fields.end();
  const [first, ...others] = signerInfos.children();
  if (first === undefined || others.length > 0) {
    throw new Rejection('cms.signer-count', 'a message must have exactly one signer', { offset: signerInfos.offset });
  }
  const signerInfo = readSignerInfo(first);
  const mayBeVersion1 = content.type === ID.data.oid && signerInfo.signedBy.by === 'issuerAndSerial';
  requireVersion(version, 'SignedData', ...(mayBeVersion1 ? [1, 3] : [3]));
  if (!digests.some((digest) => readAlgorithm(DIGESTS, digest, 'digest').algorithm.hash === signerInfo.hash)) {
    throw new Rejection('cms.algorithm', `digestAlgorithms does not list ${signerInfo.hash}, which the signer used`);
  }
  return { content, certificates, hasCrls, ...signerInfo };
}

export function verifySignedData(signed: SignedData, signers: readonly Party[]): Verified {
  const { content, attributes, hash, signedBy } = signed;
  const signer = signers.find((party) => refersTo(signedBy, party));
  if (!signer) {
    const expected = signers.slice(0, 3).map(describeParty).join(' or ') || 'a known signer';
    const message = `the message is signed with ${describeReference(signedBy)}, not by ${expected}`;
    throw new Rejection('cms.unknown-signer', message);
  }
  requireContentType(attributes, content.type);
  if (!attributeValue(attributes, ID.messageDigest.oid)?.equals(digestOf(content, hash))) {
    throw new Rejection('cms.digest', 'the content does not match its messageDigest: it was changed after signing');
  }
  if (!verify(hash, signed.covered, signer.publicKey, signed.signature)) {
    const plain = signed.signature.length === 2 * signer.curve.size;
    const cause = plain
      ? 'it looks like plain r ‖ s, and CMS needs DER'
      : 'another key made it, or the message was changed';
    throw new Rejection('cms.signature', `the signature is not that of ${signer.name}: ${cause}`);
  }
  return { content, signer, attributes };
}

function readSignerInfo(element: DerElement): Omit<SignedData, 'content' | 'certificates' | 'hasCrls'> {
  const fields = element.expect(TAG.sequence, 'SignerInfo').fields('SignerInfo');
  const version = fields.take(TAG.integer, 'version');
  const issuerAndSerial = fields.optional(TAG.sequence);
  requireVersion(version, 'SignerInfo', issuerAndSerial ? 1 : 3);
  const signedBy: PartyReference = issuerAndSerial
    ? { by: 'issuerAndSerial', value: issuerAndSerial.bytes }
    : { by: 'keyId', value: fields.take(primitiveTag(0), 'sid').content };
  const { hash } = readAlgorithm(DIGESTS, fields.take(TAG.sequence, 'digestAlgorithm'), 'digest').algorithm;
  const signedAttributes = fields.take(contextTag(0), 'signedAttrs');
  const matching = SIGNATURES.filter((algorithm) => algorithm.hash === hash);
  readAlgorithm(matching, fields.take(TAG.sequence, 'signatureAlgorithm'), 'signature algorithm');
  const signature = fields.take(TAG.octetString, 'signature').content;
  const hasUnsignedAttributes = fields.optional(contextTag(1)) !== undefined;
  fields.end();
  const covered = der.retagged(TAG.set, signedAttributes.bytes);
  return { signedBy, hash, attributes: readAttributes(signedAttributes), covered, signature, hasUnsignedAttributes };
}

function digestOf({ bytes }: Content, hash: Hash): Buffer {
  return der.octetString(createHash(hash).update(bytes).digest());
}

/** A DER signature's size varies with its random r and s. At least every second one has the curve's usual size. */
async function signatureOfUsualSize(signer: Signer, data: Buffer, hash: Hash): Promise<Buffer> {
  for (let attempt = 0; attempt < SIGNING_ATTEMPTS; attempt++) {
    const signature = await signer.sign(data, hash);
    if (signature.length === signer.party.curve.usualSignatureSize) return signature;
  }
  throw new Rejection(
    'cms.signature-size',
    'a fixed size needs a signer that makes randomised ECDSA signatures in DER',
  );
}
