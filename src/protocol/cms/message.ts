import { Rejection } from '../../base/rejection.ts';
import { ID, oidName } from './algorithms.ts';
import { compress, decompress, pad } from './compressed-data.ts';
import { type Attribute, type Content, MAX_CMS_BYTES, plainData } from './content.ts';
import { type EnvelopeOptions, envelop, openEnvelope, readEnvelope } from './envelope.ts';
import type { Decrypter, Signer } from './keys.ts';
import type { Party } from './party.ts';
import { type SignOptions, signContent, verifyMessage } from './signed-data.ts';

export interface EncryptOptions extends EnvelopeOptions {
  readonly recipient: Party;
  readonly compress?: boolean;
  /**
   * FPR_CON.1: all payloads that need the same number of blocks of this many bytes give messages of the same size.
   * The payload then travels as CompressedData, whatever `compress` says.
   */
  readonly padTo?: number;
}

export interface SealOptions extends EncryptOptions, SignOptions {
  readonly signer: Signer;
}

export interface OpenOptions {
  /** Who may have signed. */
  readonly signers: readonly Party[];
  /** The receiver's own keys: more than one while a certificate is being renewed. */
  readonly decrypters: readonly Decrypter[];
  /** The limit on the payload, also after inflation. */
  readonly maxBytes?: number;
}

export interface Opened {
  readonly payload: Buffer;
  readonly signer: Party;
  readonly attributes: readonly Attribute[];
}

/** Encrypts for the recipient, then signs: the content protection of TR-03109. */
export async function seal(payload: Uint8Array | string, options: SealOptions): Promise<Buffer> {
  const fixedSize = options.fixedSize ?? options.padTo !== undefined;
  return signContent(await encryptPayload(plainData(payload), options), options.signer, { ...options, fixedSize });
}

/** Verifies, then decrypts. No private key is used for a message whose signature is wrong. */
export async function open(message: Uint8Array, options: OpenOptions): Promise<Opened> {
  const { content, signer, attributes } = verifyMessage(message, options.signers);
  const decrypted = await openEnvelope(readEnvelope(content), options.decrypters);
  return { payload: payloadOf(decrypted, options.maxBytes), signer, attributes };
}

/** A signed message that is not encrypted. */
export function signPayload(payload: Uint8Array | string, signer: Signer, options?: SignOptions): Promise<Buffer> {
  return signContent(plainData(payload), signer, options);
}

export function verifyPayload(message: Uint8Array, signers: readonly Party[], maxBytes?: number): Opened {
  const { content, signer, attributes } = verifyMessage(message, signers);
  return { payload: payloadOf(content, maxBytes), signer, attributes };
}

/** Verifies a message and puts another signature in place of the first. Its signed attributes are not carried over. */
export async function resign(
  message: Uint8Array,
  options: SignOptions & { readonly signers: readonly Party[]; readonly signer: Signer },
): Promise<Buffer> {
  return signContent(verifyMessage(message, options.signers).content, options.signer, options);
}

/** The envelope around any content, to be signed later or by someone else. */
export async function encryptPayload(content: Content, options: EncryptOptions): Promise<Content> {
  const { padTo, recipient } = options;
  if (padTo !== undefined) return envelop(pad(content, padTo), recipient, options);
  return envelop(options.compress ? compress(content) : content, recipient, options);
}

/** The data in a content that needs no key any more, inflated if it is compressed. */
export function payloadOf(content: Content, maxBytes: number = MAX_CMS_BYTES): Buffer {
  const { type, bytes } = content.type === ID.compressedData.oid ? decompress(content, maxBytes) : content;
  if (type !== ID.data.oid) throw new Rejection('cms.content-type', `expected data here, but found ${oidName(type)}`);
  if (bytes.length > maxBytes)
    throw new Rejection('cms.too-large', `the content is over the limit of ${maxBytes} bytes`);
  return bytes;
}
