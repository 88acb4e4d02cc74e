import { type Cipher, createCipheriv, createDecipheriv, createHash, createHmac } from 'node:crypto';
import { sameSecret } from '../../base/bytes.ts';

export const STORE_SECRET_BYTES = 64;
const TAG_BYTES = 16;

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

/** FCS_COP.1/MEM: AES-128-CBC with ESSIV:SHA256 over the serial number, then HMAC-SHA256. */
export class Seal {
  readonly #secret: Buffer;
  readonly #cipherKey: Buffer;
  readonly #macKey: Buffer;
  readonly #essiv: Cipher;
  readonly #blinder: Cipher;

  /** Takes `secret` over, and wipes it in `destroy`. */
  constructor(secret: Buffer) {
    this.#secret = secret;
    this.#cipherKey = secret.subarray(0, 16);
    this.#macKey = secret.subarray(16, 48);
    this.#essiv = createCipheriv('aes-256-ecb', createHash('sha256').update(this.#cipherKey).digest(), null);
    this.#blinder = createCipheriv('aes-128-ecb', secret.subarray(48, 64), null);
  }

  close(place: Place, plain: Buffer): Sealed {
    const cipher = createCipheriv('aes-128-cbc', this.#cipherKey, this.#iv(place));
    const body = Buffer.concat([cipher.update(plain), cipher.final()]);
    return { body, tag: this.#tag(place, body) };
  }

  intact(row: Place & Sealed): boolean {
    return Buffer.isBuffer(row.body) && Buffer.isBuffer(row.tag) && sameSecret(this.#tag(row, row.body), row.tag);
  }

  /** The clear value, or `undefined` if the row is not as it was written. */
  open(row: Place & Sealed): Buffer | undefined {
    if (!this.intact(row)) return undefined;
    const decipher = createDecipheriv('aes-128-cbc', this.#cipherKey, this.#iv(row));
    return Buffer.concat([decipher.update(row.body), decipher.final()]);
  }

  /** A row's share in the store's digest. It is secret, or one could pick rows whose shares cancel out. */
  share(tag: Buffer): bigint {
    if (!Buffer.isBuffer(tag) || tag.length !== TAG_BYTES) return 0n;
    const block = this.#blinder.update(tag);
    return (block.readBigUInt64BE(0) << 64n) | block.readBigUInt64BE(8);
  }

  destroy(): void {
    this.#secret.fill(0);
  }

  #iv({ serial }: Place): Buffer {
    const block = Buffer.alloc(16);
    block.writeBigUInt64LE(BigInt(serial));
    return this.#essiv.update(block);
  }

  #tag({ serial, space, key }: Place, body: Buffer): Buffer {
    const mac = createHmac('sha256', this.#macKey).update(JSON.stringify([serial, space, key]));
    return mac.update(body).digest().subarray(0, TAG_BYTES);
  }
}
