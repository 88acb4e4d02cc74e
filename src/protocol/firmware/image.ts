import { createHash, type KeyObject, sign } from 'node:crypto';
import { Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { type Manifest, manifest as manifestSchema } from './manifest.ts';

// "SMGWFW" | format u16 | manifest u32 | certificate u16 | payload u32 | manifest | certificate | signature | payload
// The numbers are big-endian lengths. The signature field is a length byte and an ECDSA signature in DER, padded with
// zeros to a fixed size. It covers everything before it, and through the manifest's hashes the payload.
const MAGIC = Buffer.from('SMGWFW', 'latin1');
const FORMAT_VERSION = 1;
const HEADER_BYTES = 18;
const SIGNATURE_FIELD_BYTES = 144;
const MAX_MANIFEST_BYTES = 16_384;

export const MAX_IMAGE_BYTES: number = 16 * 1024 * 1024;

export interface Image {
  readonly manifest: Manifest;
  /** SHA-256 of the whole file, by which every party names it. */
  readonly hash: string;
  readonly size: number;
  /** The signer's, in DER. */
  readonly certificate: Buffer;
  readonly signed: Buffer;
  readonly signature: Buffer;
  readonly payload: Buffer;
}

export interface ImageSigner {
  /** In DER. */
  readonly certificate: Buffer;
  readonly key: KeyObject;
}

export interface Component {
  readonly name: string;
  readonly version: string;
  readonly content: Buffer;
}

export type ImageDraft = Omit<Manifest, 'components'> & { readonly components: readonly Component[] };

export function hashOf(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}

export function encodeImage(draft: ImageDraft, { certificate, key }: ImageSigner): Buffer {
  const components = draft.components.map(({ name, version, content }) => ({
    name,
    version,
    size: content.length,
    sha256: hashOf(content),
  }));
  const manifest = Buffer.from(JSON.stringify(checkManifest({ ...draft, components })));
  const payload = Buffer.concat(draft.components.map(({ content }) => content));

  const header = Buffer.alloc(HEADER_BYTES);
  MAGIC.copy(header);
  header.writeUInt16BE(FORMAT_VERSION, 6);
  header.writeUInt32BE(manifest.length, 8);
  header.writeUInt16BE(certificate.length, 12);
  header.writeUInt32BE(payload.length, 14);
  const signed = Buffer.concat([header, manifest, certificate]);
  checkSize(signed.length + SIGNATURE_FIELD_BYTES + payload.length);

  const field = Buffer.alloc(SIGNATURE_FIELD_BYTES);
  field[0] = sign('sha256', signed, key).copy(field, 1);
  return Buffer.concat([signed, field, payload]);
}

/** Takes an image apart and refuses it unless it is whole. Whether to believe it is for `acceptImage` to say. */
export function decodeImage(bytes: Buffer): Image {
  const { manifestEnd, signedEnd, payloadStart } = readHeader(bytes);
  const manifest = readManifest(bytes.subarray(HEADER_BYTES, manifestEnd));
  const payload = bytes.subarray(payloadStart);
  const listed = manifest.components.reduce((sum, { size }) => sum + size, 0);
  if (listed !== payload.length) {
    throw malformed(`its manifest lists ${listed} bytes of components, and it holds ${payload.length}`, payloadStart);
  }
  const signatureEnd = signedEnd + 1 + bytes.readUInt8(signedEnd);
  if (signatureEnd > payloadStart || bytes.subarray(signatureEnd, payloadStart).some((byte) => byte !== 0)) {
    throw malformed('its signature field is not padded with zeros', signedEnd);
  }
  return {
    manifest,
    hash: hashOf(bytes),
    size: bytes.length,
    certificate: bytes.subarray(manifestEnd, signedEnd),
    signed: bytes.subarray(0, signedEnd),
    signature: bytes.subarray(signedEnd + 1, signatureEnd),
    payload,
  };
}

function readHeader(bytes: Buffer): { manifestEnd: number; signedEnd: number; payloadStart: number } {
  if (!MAGIC.subarray(0, bytes.length).equals(bytes.subarray(0, MAGIC.length))) {
    throw new Rejection('firmware.not-an-image', 'this is no firmware image: it does not begin with "SMGWFW"', {
      offset: 0,
    });
  }
  if (bytes.length < HEADER_BYTES) throw incomplete(bytes.length, `at least ${HEADER_BYTES}`);
  const format = bytes.readUInt16BE(6);
  if (format !== FORMAT_VERSION) {
    const message = `the image has format version ${format}, and this smgw reads version ${FORMAT_VERSION}`;
    throw new Rejection('firmware.format-unknown', message, { offset: 6 });
  }
  const manifestLength = bytes.readUInt32BE(8);
  if (manifestLength > MAX_MANIFEST_BYTES) throw malformed(`its manifest is over ${MAX_MANIFEST_BYTES} bytes`, 8);
  const manifestEnd = HEADER_BYTES + manifestLength;
  const signedEnd = manifestEnd + bytes.readUInt16BE(12);
  const payloadStart = signedEnd + SIGNATURE_FIELD_BYTES;
  const size = payloadStart + bytes.readUInt32BE(14);
  checkSize(size);
  if (bytes.length < size) throw incomplete(bytes.length, String(size));
  if (bytes.length > size) throw malformed(`${bytes.length - size} bytes follow its end`, size);
  return { manifestEnd, signedEnd, payloadStart };
}

function readManifest(bytes: Buffer): Manifest {
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString('utf8'));
  } catch {
    throw malformed('its manifest is not JSON', HEADER_BYTES);
  }
  return checkManifest(value);
}

function checkManifest(value: unknown): Manifest {
  const result = manifestSchema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw malformed(printable(`${['manifest', ...(issue?.path ?? [])].join('.')}: ${issue?.message}`), HEADER_BYTES);
}

function checkSize(size: number): void {
  if (size <= MAX_IMAGE_BYTES) return;
  throw new Rejection('firmware.too-large', `the image has ${size} bytes, over the limit of ${MAX_IMAGE_BYTES}`);
}

function incomplete(found: number, expected: string): Rejection {
  const message = `the image ends after ${found} of ${expected} bytes. Send the whole file`;
  return new Rejection('firmware.incomplete', message, { offset: found });
}

function malformed(cause: string, offset: number): Rejection {
  return new Rejection('firmware.malformed', `the image is malformed: ${cause}`, { offset });
}
