import { createECDH, createPrivateKey, type KeyObject } from 'node:crypto';
import { Rejection } from '../base/rejection.ts';
import { encodePrivateKey, type RawKeyPair } from '../pki/keys.ts';
import { CURVE_FACTS, CURVES } from '../protocol/curves.ts';
import { damaged } from './sealed-file.ts';
import { KEY_PURPOSES, KEY_STATES, type KeyPurpose, type KeyState } from './security-module.ts';

export interface StoredKey extends RawKeyPair {
  readonly purpose: KeyPurpose;
  readonly state: KeyState;
}

/** The positions of purpose, state and curve in their lists (so those only grow at the end), the scalar, the point. */
export function encodeKey({ purpose, state, curve, scalar, point }: StoredKey): Buffer {
  const head = Buffer.of(KEY_PURPOSES.indexOf(purpose), KEY_STATES.indexOf(state), CURVES.indexOf(curve));
  return Buffer.concat([head, scalar, point]);
}

/** A view of `entry`, so that wiping the entry wipes the key. */
export function decodeKey(entry: Buffer): StoredKey {
  const purpose = KEY_PURPOSES[entry.readUInt8(0)];
  const state = KEY_STATES[entry.readUInt8(1)];
  const curve = CURVES[entry.readUInt8(2)];
  if (!purpose || !state || !curve) throw damaged();
  const pointStart = 3 + CURVE_FACTS[curve].size;
  return { purpose, state, curve, scalar: entry.subarray(3, pointStart), point: entry.subarray(pointStart) };
}

export function signingObject(key: RawKeyPair): KeyObject {
  const encoded = encodePrivateKey(key, 'sec1');
  const object = createPrivateKey({ key: encoded, format: 'der', type: 'sec1' });
  encoded.fill(0);
  return object;
}

/** OpenSSL checks that the point is on the curve, and all five curves have the cofactor 1. */
export function sharedSecret({ curve, scalar }: Omit<RawKeyPair, 'point'>, peerPoint: Buffer): Buffer {
  const ecdh = createECDH(curve);
  ecdh.setPrivateKey(scalar);
  try {
    return ecdh.computeSecret(peerPoint);
  } catch (cause) {
    throw new Rejection('module.point', `the peer's key is not a point on ${curve}`, { cause });
  }
}
