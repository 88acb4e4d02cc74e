import { createECDH, createHash, createPrivateKey, createPublicKey, type KeyObject, sign } from 'node:crypto';
import { InputError, Rejection } from '../base/rejection.ts';
import { CURVE_FACTS, CURVES, type Curve, type Hash } from '../protocol/curves.ts';
import { readDer } from '../protocol/der/read.ts';
import { TAG } from '../protocol/der/tags.ts';
import * as der from '../protocol/der/write.ts';
import { EC_PUBLIC_KEY } from './oids.ts';
import { toPem } from './pem.ts';

/** A key whose private half may be elsewhere, such as in a security module. */
export interface SigningKey {
  /** SubjectPublicKeyInfo, DER. */
  readonly publicKey: Buffer;
  /** Hashes `message` and gives the ECDSA signature in DER. */
  sign(message: Buffer, hash: Hash): Promise<Buffer>;
}

export interface LocalKey extends SigningKey {
  /** PKCS#8, PEM. */
  readonly privateKey: string;
  signNow(message: Buffer, hash: Hash): Buffer;
}

/** A certificate and its private key, both PEM. */
export interface Credential {
  readonly certificate: string;
  readonly privateKey: string;
}

export interface RawKeyPair {
  readonly curve: Curve;
  readonly scalar: Buffer;
  /** 04 ‖ x ‖ y. */
  readonly point: Buffer;
}

/** Raw numbers, because OpenSSL's key encoders cost more than the key generation itself. */
export function generateRawKeyPair(curve: Curve): RawKeyPair {
  const ecdh = createECDH(curve);
  const point = ecdh.generateKeys();
  const digits = ecdh.getPrivateKey();
  const scalar = Buffer.alloc(CURVE_FACTS[curve].size);
  digits.copy(scalar, scalar.length - digits.length);
  digits.fill(0);
  return { curve, scalar, point };
}

export function encodePublicKey({ curve, point }: Omit<RawKeyPair, 'scalar'>): Buffer {
  return der.sequence(algorithm(curve), der.bitString(point));
}

/**
 * RFC 5915, in PKCS#8 or by itself as in SEC 1, which OpenSSL 3.0 loads four times as fast. The caller wipes the result;
 * no other copy of the scalar is left behind.
 */
export function encodePrivateKey({ curve, scalar, point }: RawKeyPair, type: 'pkcs8' | 'sec1' = 'pkcs8'): Buffer {
  const parameters = type === 'sec1' ? der.explicit(0, der.oid(CURVE_FACTS[curve].oid)) : undefined;
  const rest = Buffer.concat([parameters ?? Buffer.alloc(0), der.explicit(1, der.bitString(point))]);
  const blank = der.sequence(der.integer(1), der.octetString(Buffer.alloc(scalar.length)), rest);
  const encoded = type === 'sec1' ? blank : der.sequence(der.integer(0), algorithm(curve), der.octetString(blank));
  scalar.copy(encoded, encoded.length - rest.length - scalar.length);
  return encoded;
}

export function generateKey(curve: Curve = 'brainpoolP256r1'): LocalKey {
  const pair = generateRawKeyPair(curve);
  return withSigning(encodePublicKey(pair), toPem('PRIVATE KEY', encodePrivateKey(pair)));
}

/** Takes up a private key in PEM, as PKCS#8 or SEC 1. */
export function localKey(privateKey: string): LocalKey {
  const key = privateKeyObject(privateKey);
  const publicKey = createPublicKey(key).export({ type: 'spki', format: 'der' });
  requireCurve(publicKey);
  return withSigning(publicKey, key.export({ type: 'pkcs8', format: 'pem' }).toString(), key);
}

export function publicKeyObject(publicKey: Buffer): KeyObject {
  try {
    return createPublicKey({ key: publicKey, format: 'der', type: 'spki' });
  } catch (cause) {
    throw new Rejection('pki.public-key', 'the public key is damaged, or is not a point on its curve', { cause });
  }
}

/** The curve of a SubjectPublicKeyInfo, if it is one of the five. */
export function curveOf(publicKey: Buffer): Curve | undefined {
  const fields = readDer(publicKey).fields('public key').take(TAG.sequence, 'algorithm').fields('algorithm');
  if (fields.take(TAG.oid, 'identifier').oid() !== EC_PUBLIC_KEY) return undefined;
  const named = fields.optional(TAG.oid)?.oid();
  return CURVES.find((curve) => CURVE_FACTS[curve].oid === named);
}

export function requireCurve(publicKey: Buffer): Curve {
  const curve = curveOf(publicKey);
  if (curve) return curve;
  throw new Rejection('pki.algorithm', `the key must be an EC key on one of ${CURVES.join(', ')}`);
}

/** The hash that goes with a key's strength. */
export function hashFor(publicKey: Buffer): Hash {
  return CURVE_FACTS[requireCurve(publicKey)].hash;
}

/** RFC 5280, 4.2.1.2, method 1. */
export function keyIdOf(publicKey: Buffer): Buffer {
  const fields = readDer(publicKey).fields('public key');
  fields.take(TAG.sequence, 'algorithm');
  return createHash('sha1').update(fields.take(TAG.bitString, 'point').bits()).digest();
}

function algorithm(curve: Curve): Buffer {
  return der.sequence(der.oid(EC_PUBLIC_KEY), der.oid(CURVE_FACTS[curve].oid));
}

function privateKeyObject(pem: string): KeyObject {
  try {
    return createPrivateKey(pem);
  } catch (cause) {
    throw new InputError('pki.private-key', 'expected a private key in PEM, without a pass phrase', { cause });
  }
}

function withSigning(publicKey: Buffer, privateKey: string, known?: KeyObject): LocalKey {
  let key = known;
  const signNow = (message: Buffer, hash: Hash): Buffer => {
    key ??= privateKeyObject(privateKey);
    return sign(hash, message, key);
  };
  return { publicKey, privateKey, signNow, sign: async (message, hash) => signNow(message, hash) };
}
