import { createCipheriv, createDecipheriv, createHash } from 'node:crypto';
import { Rejection } from '../../base/rejection.ts';
import type { Hash } from '../curves.ts';
import * as der from '../der/write.ts';
import type { KeyWrap } from './algorithms.ts';

/** RFC 3394, 2.2.3.1. */
const INITIAL_VALUE = Buffer.alloc(8, 0xa6);

/** The key derivation of ANSI X9.63 (TR-03111, 4.3.3). */
export function x963Kdf(hash: Hash, secret: Buffer, sharedInfo: Buffer, length: number): Buffer {
  let keys = Buffer.alloc(0);
  for (let counter = 1; keys.length < length; counter++) {
    keys = Buffer.concat([keys, createHash(hash).update(secret).update(uint32(counter)).update(sharedInfo).digest()]);
  }
  return keys.subarray(0, length);
}

/** TR-03109 leaves SharedInfo open; this is ECC-CMS-SharedInfo (RFC 5753, 7.2), as Bouncy Castle uses for ECKA-EG. */
export function keyEncryptionKey(hash: Hash, wrap: KeyWrap, secret: Buffer): Buffer {
  const sharedInfo = der.sequence(der.sequence(wrap.encoded), der.explicit(2, der.octetString(uint32(wrap.bits))));
  return x963Kdf(hash, secret, sharedInfo, wrap.bits / 8);
}

export function wrapKey(encryptionKey: Buffer, key: Buffer): Buffer {
  const cipher = createCipheriv(`id-aes${encryptionKey.length * 8}-wrap`, encryptionKey, INITIAL_VALUE);
  return Buffer.concat([cipher.update(key), cipher.final()]);
}

export function unwrapKey(encryptionKey: Buffer, wrapped: Buffer): Buffer {
  const cipher = createDecipheriv(`id-aes${encryptionKey.length * 8}-wrap`, encryptionKey, INITIAL_VALUE);
  try {
    return Buffer.concat([cipher.update(wrapped), cipher.final()]);
  } catch (cause) {
    const message =
      'the content key does not unwrap: the message is for another key, was changed, ' +
      'or its sender does not derive the wrapping key with the SharedInfo of RFC 5753';
    throw new Rejection('cms.key-unwrap', message, { cause });
  }
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}
