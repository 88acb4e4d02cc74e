import { verify } from 'node:crypto';
import { Rejection } from '../base/rejection.ts';
import { HASHES, type Hash } from '../protocol/curves.ts';
import { type DerElement, type DerFields, readDer } from '../protocol/der/read.ts';
import { TAG } from '../protocol/der/tags.ts';
import * as der from '../protocol/der/write.ts';
import { curveOf, publicKeyObject } from './keys.ts';
import { ECDSA_WITH } from './oids.ts';
import { fromPem, type PemLabel, toPem } from './pem.ts';

// What certificates, CRLs and requests share: a signed body, and extensions.

export interface Signed {
  readonly body: Buffer;
  /** Missing if the algorithm is not ECDSA with SHA-2. */
  readonly hash: Hash | undefined;
  readonly signature: Buffer;
}

export interface Extension {
  readonly critical: boolean;
  readonly value: Buffer;
}

const ALGORITHMS = HASHES.map((hash) => ({ hash, encoded: signatureAlgorithm(hash) }));

export function signatureAlgorithm(hash: Hash): Buffer {
  return der.sequence(der.oid(ECDSA_WITH[hash]));
}

export function encodeSigned(label: PemLabel, body: Buffer, hash: Hash, signature: Buffer): string {
  return toPem(label, der.sequence(body, signatureAlgorithm(hash), der.bitString(signature)));
}

/** Opens PEM or DER of at most `limit` bytes and lets `read` take the body apart. Bad DER is `pki.malformed`. */
export function readSigned<T>(
  { label, limit }: { readonly label: PemLabel; readonly limit: number },
  input: string | Buffer,
  read: (body: DerFields, signed: Signed, bytes: Buffer) => T,
): T {
  const what = label.toLowerCase().replace('x509 crl', 'CRL');
  const bytes = typeof input === 'string' ? fromPem(label, input) : input;
  if (bytes.length > limit) throw new Rejection('pki.too-large', `the ${what} is over the limit of ${limit} bytes`);
  try {
    const fields = readDer(bytes).expect(TAG.sequence).fields(what);
    const body = fields.take(TAG.sequence, 'body');
    const algorithm = fields.take(TAG.sequence, 'algorithm').bytes;
    const signature = fields.take(TAG.bitString, 'signature');
    fields.end();
    // Unused bits would give one signed body a second encoding, and so a second fingerprint.
    if (signature.content[0] !== 0) throw new Rejection('pki.malformed', `the ${what}'s signature is not whole bytes`);
    const hash = ALGORITHMS.find(({ encoded }) => encoded.equals(algorithm))?.hash;
    return read(body.fields(what), { body: body.bytes, hash, signature: signature.bits() }, bytes);
  } catch (error) {
    if (!(error instanceof Rejection && error.code.startsWith('der.'))) throw error;
    throw new Rejection('pki.malformed', `the ${what} is damaged: ${error.message}`, { offset: error.offset });
  }
}

/** Loading a key takes half as long as verifying, so whoever uses one often brings a `load` that remembers it. */
export function isSignedBy({ body, hash, signature }: Signed, publicKey: Buffer, load = publicKeyObject): boolean {
  return hash !== undefined && curveOf(publicKey) !== undefined && verify(hash, body, load(publicKey), signature);
}

export function encodeExtension(oid: string, value: Buffer, critical = false): Buffer {
  return der.sequence(der.oid(oid), critical ? der.boolean(true) : undefined, der.octetString(value));
}

/** The extensions inside an explicit tag, by object identifier. */
export function readExtensions(tagged: DerElement | undefined): Map<string, Extension> {
  const extensions = new Map<string, Extension>();
  for (const element of tagged?.fields('extensions').take(TAG.sequence, 'list').children() ?? []) {
    const fields = element.fields('extension');
    const oid = fields.take(TAG.oid, 'identifier').oid();
    if (extensions.has(oid)) throw new Rejection('pki.malformed', `the extension ${oid} appears twice`);
    const critical = fields.optional(TAG.boolean)?.boolean() ?? false;
    extensions.set(oid, { critical, value: fields.take(TAG.octetString, 'value').content });
  }
  return extensions;
}
