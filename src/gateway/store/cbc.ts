import { type Cipher, createCipheriv, createDecipheriv, type Decipher } from 'node:crypto';
import { BLOCK, xorBlock } from '../../base/cmac.ts';

/**
 * AES-128-CBC with PKCS#7 padding for many short values under one key. Setting a cipher up costs more than a row does, so
 * both stay open, and each value's IV takes the place of the block that came before it.
 */
export class Cbc {
  readonly #cipher: Cipher;
  readonly #decipher: Decipher;
  readonly #chain = Buffer.alloc(BLOCK);

  constructor(key: Buffer) {
    this.#cipher = createCipheriv('aes-128-cbc', key, this.#chain);
    this.#decipher = createDecipheriv('aes-128-cbc', key, this.#chain).setAutoPadding(false);
  }

  encrypt(iv: Buffer, plain: Buffer): Buffer {
    const padding = BLOCK - (plain.length % BLOCK);
    const blocks = Buffer.allocUnsafe(plain.length + padding).fill(padding, plain.length);
    blocks.set(plain);
    xorBlock(blocks, 0, iv);
    xorBlock(blocks, 0, this.#chain);
    const body = this.#cipher.update(blocks);
    body.copy(this.#chain, 0, body.length - BLOCK);
    return body;
  }

  /** Only for a body that has been authenticated: neither its length nor its padding is checked. */
  decrypt(iv: Buffer, body: Buffer): Buffer {
    const blocks = this.#decipher.update(Buffer.concat([iv, body]));
    return blocks.subarray(BLOCK, blocks.length - blocks.readUInt8(blocks.length - 1));
  }

  destroy(): void {
    this.#cipher.final();
    this.#decipher.final();
  }
}
