import {
  createPrivateKey,
  createPublicKey,
  diffieHellman,
  generateKeyPairSync,
  type KeyObject,
  sign,
} from 'node:crypto';
import { Rejection } from '../../base/rejection.ts';
import type { Hash } from '../curves.ts';
import * as der from '../der/write.ts';
import { ID, type NamedCurve } from './algorithms.ts';
import { describeParty, type Party, readParty } from './party.ts';

/** A party whose private key signs, wherever that key is kept. */
export interface Signer {
  readonly party: Party;
  /** Hashes `data` and signs it with ECDSA. The signature is DER. */
  sign(data: Buffer, hash: Hash): Promise<Buffer>;
}

/** A party whose private key opens envelopes, wherever that key is kept. */
export interface Decrypter {
  readonly party: Party;
  /** ECKA with the sender's point (04 ‖ x ‖ y): the x coordinate of the shared point. */
  agree(point: Buffer): Promise<Buffer>;
}

/** The sender's half of ECKA-EG: the public point of a key pair used once, and the secret it shares with the recipient. */
export interface EphemeralAgreement {
  readonly point: Buffer;
  readonly secret: Buffer;
}

export function localSigner(certificate: string | Party, privateKey: string | KeyObject): Signer {
  const { party, key } = keyPair(certificate, privateKey);
  return { party, sign: async (data, hash) => sign(hash, data, key) };
}

export function localDecrypter(certificate: string | Party, privateKey: string | KeyObject): Decrypter {
  const { party, key } = keyPair(certificate, privateKey);
  return { party, agree: async (point) => agreeWithPoint(key, party.curve, point) };
}

export function agreeWithPoint(privateKey: KeyObject, curve: NamedCurve, point: Buffer): Buffer {
  const key = der.sequence(der.sequence(ID.ecPublicKey.encoded, curve.encoded), der.bitString(point));
  try {
    return diffieHellman({ privateKey, publicKey: createPublicKey({ key, type: 'spki', format: 'der' }) });
  } catch (cause) {
    throw new Rejection('cms.ephemeral-key', `the sender's ephemeral key is not a point on ${curve.name}`, { cause });
  }
}

export async function agreeEphemerally({ curve, publicKey }: Party): Promise<EphemeralAgreement> {
  const pair = generateKeyPairSync('ec', { namedCurve: curve.name });
  return {
    point: pair.publicKey.export({ type: 'spki', format: 'der' }).subarray(-1 - 2 * curve.size),
    secret: diffieHellman({ privateKey: pair.privateKey, publicKey }),
  };
}

function keyPair(certificate: string | Party, privateKey: string | KeyObject): { party: Party; key: KeyObject } {
  const party = typeof certificate === 'string' ? readParty(certificate) : certificate;
  const key = typeof privateKey === 'string' ? createPrivateKey(privateKey) : privateKey;
  if (key.asymmetricKeyType === 'ec' && createPublicKey(key).equals(party.publicKey)) return { party, key };
  throw new Rejection('cms.key-mismatch', `the private key does not belong to ${describeParty(party)}`);
}
