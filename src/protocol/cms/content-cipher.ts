import { createCipheriv, createDecipheriv } from 'node:crypto';
import { sameSecret } from '../../base/bytes.ts';
import { aesCmac } from '../../base/cmac.ts';
import { Rejection } from '../../base/rejection.ts';
import type { ContentCipher } from './algorithms.ts';

export const MAC_BYTES = 16;
const ZERO_IV = Buffer.alloc(16);

/** What both ends feed to the cipher. */
export interface CipherInput {
  readonly cipher: ContentCipher;
  /** For CBC-CMAC, Kenc followed by Kmac. */
  readonly key: Buffer;
  /** Empty for CBC-CMAC, whose keys are used once and whose IV is zero. */
  readonly nonce: Buffer;
  /** The authenticated attributes; empty if there are none. */
  readonly associated: Buffer;
}

export interface Encrypted {
  readonly ciphertext: Buffer;
  readonly mac: Buffer;
}

export function keyBytes({ mode, bits }: ContentCipher): number {
  return (mode === 'gcm' ? 1 : 2) * (bits / 8);
}

export function nonceBytes({ mode }: ContentCipher): number {
  return mode === 'gcm' ? 12 : 0;
}

export function encryptContent(input: CipherInput, plaintext: Buffer): Encrypted {
  const { cipher, key, nonce, associated } = input;
  if (cipher.mode === 'gcm') {
    const gcm = createCipheriv(`aes-${cipher.bits}-gcm`, key, nonce).setAAD(associated);
    return { ciphertext: Buffer.concat([gcm.update(plaintext), gcm.final()]), mac: gcm.getAuthTag() };
  }
  const cbc = createCipheriv(`aes-${cipher.bits}-cbc`, key.subarray(0, cipher.bits / 8), ZERO_IV);
  const ciphertext = Buffer.concat([cbc.update(plaintext), cbc.final()]);
  return { ciphertext, mac: cmacOf(input, ciphertext) };
}

export function decryptContent(input: CipherInput, { ciphertext, mac }: Encrypted): Buffer {
  const { cipher, key, nonce, associated } = input;
  if (cipher.mode === 'cbc-cmac' && !sameSecret(mac, cmacOf(input, ciphertext))) {
    const rule = 'the CMAC covers the ciphertext first, then authAttrs as a SET';
    throw new Rejection('cms.mac', `the MAC is wrong: the content was changed, or the sender overlooked that ${rule}`);
  }
  const decipher =
    cipher.mode === 'gcm'
      ? createDecipheriv(`aes-${cipher.bits}-gcm`, key, nonce).setAAD(associated).setAuthTag(mac)
      : createDecipheriv(`aes-${cipher.bits}-cbc`, key.subarray(0, cipher.bits / 8), ZERO_IV);
  try {
    return Buffer.concat([decipher.update(ciphertext), decipher.final()]);
  } catch (cause) {
    throw cipher.mode === 'gcm'
      ? new Rejection('cms.mac', 'the MAC is wrong: the content or its authAttrs were changed', { cause })
      : new Rejection('cms.padding', 'the content is not padded as RFC 5652, 6.3 demands', { cause });
  }
}

/** REQ.CMS.AesCbcCmac.30. */
function cmacOf({ cipher, key, associated }: CipherInput, ciphertext: Buffer): Buffer {
  return aesCmac(key.subarray(cipher.bits / 8), Buffer.concat([ciphertext, associated]));
}
