import { type Cipher, createCipheriv } from 'node:crypto';

export const BLOCK = 16;

/**
 * AES-CMAC (RFC 4493) under one key. Keep the object where a key serves many messages: the set-up is most of the cost.
 *
 * A message takes one call into OpenSSL whatever its length. The CBC cipher stays open between messages, and its
 * chaining value is cancelled by adding it to the first block.
 */
export class Cmac {
  readonly #cipher: Cipher;
  readonly #wholeBlockKey: Buffer;
  readonly #paddedBlockKey: Buffer;
  readonly #chain: Buffer;

  constructor(key: Uint8Array) {
    const zeros = Buffer.allocUnsafe(BLOCK).fill(0);
    this.#cipher = createCipheriv(key.length === 16 ? 'aes-128-cbc' : `aes-${key.length * 8}-cbc`, key, zeros);
    this.#chain = this.#cipher.update(zeros);
    this.#wholeBlockKey = double(this.#chain);
    this.#paddedBlockKey = double(this.#wholeBlockKey);
  }

  of(message: Uint8Array): Buffer {
    const last = Math.max(0, Math.ceil(message.length / BLOCK) - 1) * BLOCK;
    const padded = message.length < last + BLOCK;
    const blocks = Buffer.allocUnsafe(last + BLOCK);
    blocks.set(message);
    for (let i = message.length; i < blocks.length; i++) blocks[i] = i === message.length ? 0x80 : 0;
    xorBlock(blocks, last, padded ? this.#paddedBlockKey : this.#wholeBlockKey);
    xorBlock(blocks, 0, this.#chain);
    const output = this.#cipher.update(blocks);
    const mac = last === 0 ? output : output.subarray(last);
    this.#chain.set(mac);
    return mac;
  }

  /** Has OpenSSL wipe its copy of the key now, and not whenever this object is collected. */
  destroy(): void {
    this.#cipher.final();
    for (const block of [this.#wholeBlockKey, this.#paddedBlockKey]) block.fill(0);
  }
}

export function aesCmac(key: Uint8Array, message: Uint8Array): Buffer {
  return new Cmac(key).of(message);
}

export function xorBlock(target: Uint8Array, at: number, block: Uint8Array): void {
  for (let i = 0; i < BLOCK; i++) target[at + i] = (target[at + i] ?? 0) ^ (block[i] ?? 0);
}

/** Multiplication by x in GF(2^128). */
function double(block: Buffer): Buffer {
  const result = Buffer.allocUnsafe(BLOCK);
  const carry = (block[0] ?? 0) >> 7;
  for (let i = 0; i < BLOCK; i++) result[i] = ((block[i] ?? 0) << 1) | ((block[i + 1] ?? 0) >> 7);
  result[BLOCK - 1] = (result[BLOCK - 1] ?? 0) ^ (carry * 0x87);
  return result;
}
