import { type Cipher, createCipheriv } from 'node:crypto';

const BLOCK = 16;

/** AES-CMAC (RFC 4493) under one key. Keep the object where a key serves many messages: the set-up is most of the cost. */
export class Cmac {
  readonly #cipher: Cipher;
  readonly #wholeBlockKey: Buffer;
  readonly #paddedBlockKey: Buffer;

  constructor(key: Uint8Array) {
    this.#cipher = createCipheriv(`aes-${key.length * 8}-ecb`, key, null).setAutoPadding(false);
    this.#wholeBlockKey = double(this.#cipher.update(Buffer.alloc(BLOCK)));
    this.#paddedBlockKey = double(this.#wholeBlockKey);
  }

  of(message: Uint8Array): Buffer {
    let state: Buffer = Buffer.alloc(BLOCK);
    let at = 0;
    for (; message.length - at > BLOCK; at += BLOCK) {
      xorInto(state, message, at, BLOCK);
      state = this.#cipher.update(state);
    }
    const rest = message.length - at;
    xorInto(state, message, at, rest);
    xorInto(state, rest === BLOCK ? this.#wholeBlockKey : this.#paddedBlockKey, 0, BLOCK);
    if (rest < BLOCK) state[rest] = (state[rest] ?? 0) ^ 0x80;
    return this.#cipher.update(state);
  }
}

export function aesCmac(key: Uint8Array, message: Uint8Array): Buffer {
  return new Cmac(key).of(message);
}

function xorInto(target: Uint8Array, source: Uint8Array, from: number, length: number): void {
  for (let i = 0; i < length; i++) target[i] = (target[i] ?? 0) ^ (source[from + i] ?? 0);
}

/** Multiplication by x in GF(2^128). */
function double(block: Buffer): Buffer {
  const result = Buffer.allocUnsafe(BLOCK);
  const carry = (block[0] ?? 0) >> 7;
  for (let i = 0; i < BLOCK; i++) result[i] = ((block[i] ?? 0) << 1) | ((block[i + 1] ?? 0) >> 7);
  result[BLOCK - 1] = (result[BLOCK - 1] ?? 0) ^ (carry * 0x87);
  return result;
}
