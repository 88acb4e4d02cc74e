import { type Cipher, createCipheriv, createHash } from 'node:crypto';
import { sameSecret } from '../../base/bytes.ts';
import { BLOCK, Cmac, xorBlock } from '../../base/cmac.ts';
import { Cbc } from './cbc.ts';

export const STORE_SECRET_BYTES = 64;

/** Where a value belongs. All of it is authenticated, so a value cannot be moved. */
export interface Place {
  /** Never used twice in one store. */
  readonly serial: number;
  readonly space: string;
  readonly key: string | number;
}

export interface Sealed {
  readonly body: Buffer;
  readonly tag: Buffer;
}

/** FCS_COP.1/MEM: AES-128-CBC with ESSIV:SHA256 over the serial number, then AES-256-CMAC. */
export class Seal {
  readonly #cbc: Cbc;
  readonly #mac: Cmac;
  readonly #essiv: Cipher;
  readonly #blinder: Cipher;

  /** Wipes `secret`. */
  constructor(secret: Buffer) {
    const cipherKey = secret.subarray(0, 16);
    this.#cbc = new Cbc(cipherKey);
    this.#mac = new Cmac(secret.subarray(16, 48));
    this.#essiv = createCipheriv('aes-256-ecb', createHash('sha256').update(cipherKey).digest(), null);
    this.#blinder = createCipheriv('aes-128-ecb', secret.subarray(48, 64), null);
    secret.fill(0);
  }

  close(place: Place, plain: Buffer): Sealed {
    const body = this.#cbc.encrypt(this.#iv(place), plain);
    return { body, tag: this.#tag(place, body) };
  }

  intact(row: Place & Sealed): boolean {
    return sameSecret(this.#tag(row, row.body), row.tag);
  }

  /** The clear value, or `undefined` if the row is not as it was written. */
  open(row: Place & Sealed): Buffer | undefined {
    return this.intact(row) ? this.#cbc.decrypt(this.#iv(row), row.body) : undefined;
  }

  /** These rows' share in the store's digest. It is secret, or one could pick rows whose shares cancel out. */
  share(rows: readonly Pick<Sealed, 'tag'>[]): bigint {
    const tags = rows.map(({ tag }) => tag).filter((tag) => tag.length === BLOCK);
    const blocks = this.#blinder.update(Buffer.concat(tags));
    if (blocks.length === 0) return 0n;
    for (let at = BLOCK; at < blocks.length; at += BLOCK) xorBlock(blocks, 0, blocks.subarray(at, at + BLOCK));
    return (blocks.readBigUInt64BE(0) << 64n) | blocks.readBigUInt64BE(8);
  }

  /** FCS_CKM.4: OpenSSL wipes a cipher's key when it is finished. */
  destroy(): void {
    for (const mode of [this.#cbc, this.#mac]) mode.destroy();
    for (const cipher of [this.#essiv, this.#blinder]) cipher.final();
  }

  #iv({ serial }: Place): Buffer {
    const block = Buffer.allocUnsafe(BLOCK).fill(0);
    block.writeBigUInt64LE(BigInt(serial));
    return this.#essiv.update(block);
  }

  #tag({ serial, space, key }: Place, body: Buffer): Buffer {
    return this.#mac.of(Buffer.concat([Buffer.from(JSON.stringify([serial, space, key])), body]));
  }
}
