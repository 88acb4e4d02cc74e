import { type SmlTime, type SmlValue, TYPE } from './messages.ts';

/** Writes SML's type-length-value fields. `undefined` becomes an optional field that is left out. */
export class FieldWriter {
  #bytes: Buffer = Buffer.allocUnsafe(512);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  /** What has been written so far. */
  written(): Buffer {
    return this.#bytes.subarray(0, this.#length);
  }

  byte(value: number): this {
    this.#reserve(1);
    this.#bytes[this.#length++] = value;
    return this;
  }

  raw(bytes: Uint8Array): this {
    this.#reserve(bytes.length);
    this.#bytes.set(bytes, this.#length);
    this.#length += bytes.length;
    return this;
  }

  absent(count = 1): this {
    for (let i = 0; i < count; i++) this.byte(0x01);
    return this;
  }

  list(count: number): this {
    return this.#head(TYPE.list, count);
  }

  octets(bytes: Uint8Array | undefined): this {
    return bytes ? this.#head(TYPE.octets, bytes.length).raw(bytes) : this.absent();
  }

  unsigned(value: number | undefined, width: 1 | 2 | 4): this {
    return value === undefined ? this.absent() : this.#integer(TYPE.unsigned, value, width);
  }

  signedByte(value: number | undefined): this {
    return value === undefined ? this.absent() : this.#integer(TYPE.signed, value, 1);
  }

  /** A number takes the narrowest of 1, 2, 4 and 8 bytes, and is signed only if negative. */
  value(value: SmlValue | undefined): this {
    if (typeof value === 'boolean') return this.#integer(TYPE.boolean, Number(value), 1);
    if (typeof value !== 'bigint') return this.octets(value);
    const type = value < 0n ? TYPE.signed : TYPE.unsigned;
    const magnitude = value < 0n ? ~value * 2n : value;
    if (magnitude < 0x100n) return this.#integer(type, Number(value), 1);
    if (magnitude < 0x10000n) return this.#integer(type, Number(value), 2);
    if (magnitude < 0x100000000n) return this.#integer(type, Number(value), 4);
    if (magnitude >> 64n) throw new RangeError(`${value} does not fit the 64 bits of an SML number`);
    this.#head(type, 8).#reserve(8);
    this.#length = this.#bytes.writeBigUInt64BE(BigInt.asUintN(64, value), this.#length);
    return this;
  }

  time(time: SmlTime | undefined): this {
    if (!time) return this.absent();
    const choice = time.kind === 'index' ? 1 : 2;
    return this.list(2).unsigned(choice, 1).unsigned(time.seconds, 4);
  }

  #integer(type: number, value: number, width: number): this {
    this.byte(type | (width + 1));
    for (let shift = 8 * (width - 1); shift >= 0; shift -= 8) this.byte(value >> shift);
    return this;
  }

  /** A list's length counts its elements; any other also counts the bytes of this field. */
  #head(type: number, length: number): this {
    const own = type === TYPE.list ? 0 : 1;
    let size = 1;
    while ((length + own * size) >> (4 * size)) size++;
    for (let left = size - 1; left >= 0; left--) {
      const nibble = ((length + own * size) >> (4 * left)) & 0x0f;
      this.byte((left > 0 ? 0x80 : 0) | (left === size - 1 ? type : 0) | nibble);
    }
    return this;
  }

  #reserve(count: number): void {
    if (this.#length + count <= this.#bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.#length + count));
    larger.set(this.written());
    this.#bytes = larger;
  }
}
