import { Rejection } from '../../base/rejection.ts';
import { type SmlTime, type SmlValue, TYPE } from './messages.ts';

export const MAX_DEPTH = 16;

const ABSENT = 0x01;
const TYPE_NAMES: Readonly<Record<number, string>> = {
  [TYPE.octets]: 'an octet string',
  [TYPE.boolean]: 'a boolean',
  [TYPE.signed]: 'a signed number',
  [TYPE.unsigned]: 'an unsigned number',
  [TYPE.list]: 'a list',
};

/** Reads SML's type-length-value fields. Each method takes the field's name, for the refusal. */
export class FieldReader {
  readonly bytes: Buffer;
  readonly end: number;
  at: number;
  /** The type and the first byte of the field whose head was read last. */
  #type = 0;
  #start = 0;

  constructor(bytes: Buffer, from: number, to: number) {
    this.bytes = bytes;
    this.at = from;
    this.end = to;
  }

  /** Steps over an optional field that is left out, and tells whether it did. */
  absent(): boolean {
    if (this.bytes[this.at] !== ABSENT || this.at >= this.end) return false;
    this.at++;
    return true;
  }

  /** Opens a list and gives the number of its elements. */
  list(what: string): number {
    const count = this.#head(what);
    if (this.#type !== TYPE.list) throw this.#wrongType(what, 'a list');
    return count;
  }

  /** Opens a list with a fixed number of fields. */
  sequence(what: string, fields: number): void {
    const count = this.list(what);
    if (count !== fields) throw this.refusal('sml.structure', `${what} has ${count} fields; it needs ${fields}`);
  }

  /** Steps over an octet string and gives its length; it ends at `at`. */
  passOctets(what: string): number {
    const length = this.#head(what);
    if (this.#type !== TYPE.octets) throw this.#wrongType(what, 'an octet string');
    this.at += length;
    return length;
  }

  octets(what: string): Buffer {
    const length = this.passOctets(what);
    return this.bytes.subarray(this.at - length, this.at);
  }

  optionalOctets(what: string): Buffer | undefined {
    return this.absent() ? undefined : this.octets(what);
  }

  /** A number of any width and either sign: meters shorten them as they like. */
  number(what: string): number {
    const length = this.#head(what);
    this.#requireInteger(what, length);
    return this.#digits(length, this.#type === TYPE.signed);
  }

  optionalNumber(what: string): number | undefined {
    return this.absent() ? undefined : this.number(what);
  }

  /** A structured value, such as a time, is given as its encoded bytes. */
  value(what: string): SmlValue {
    const length = this.#head(what);
    const start = this.#start;
    switch (this.#type) {
      case TYPE.octets:
        this.at += length;
        return this.bytes.subarray(this.at - length, this.at);
      case TYPE.boolean:
        return this.#digits(length, false) !== 0;
      case TYPE.list:
        for (let i = 0; i < length; i++) this.skip(what);
        return this.bytes.subarray(start, this.at);
      default:
        this.#requireInteger(what, length);
        if (length <= 6) return BigInt(this.#digits(length, this.#type === TYPE.signed));
        return this.#wideInteger(length);
    }
  }

  optionalTime(what: string): SmlTime | undefined {
    if (this.absent()) return undefined;
    // Holley's DTZ541 sends the seconds without the list around them.
    if (!this.#atList()) return { kind: 'index', seconds: this.number(what) };
    this.sequence(what, 2);
    const kind = this.number(what) === 1 ? 'index' : 'timestamp';
    if (!this.#atList()) return { kind, seconds: this.number(what) };
    this.sequence(what, 3);
    const seconds = this.number(what);
    this.skip('the local offset');
    this.skip('the summer time offset');
    return { kind, seconds };
  }

  skip(what: string, depth = 0): void {
    if (this.absent()) return;
    const length = this.#head(what);
    if (this.#type !== TYPE.list) this.at += length;
    else if (depth === MAX_DEPTH) throw this.tooDeep(what);
    else for (let i = 0; i < length; i++) this.skip(what, depth + 1);
  }

  /** A refusal that points at the field read last. */
  refusal(code: string, message: string): Rejection {
    return new Rejection(code, message, { offset: this.#start });
  }

  tooDeep(what: string): Rejection {
    return this.refusal('sml.too-deep', `${what} is nested deeper than the limit of ${MAX_DEPTH} levels`);
  }

  #atList(): boolean {
    return ((this.bytes[this.at] ?? 0) & 0x70) === TYPE.list;
  }

  /** Reads a type-length field. Gives the count of a list's elements, or of the bytes of anything else. */
  #head(what: string): number {
    const start = this.at;
    let at = start;
    let byte = this.bytes[at++] ?? 0;
    let length = byte & 0x0f;
    this.#type = byte & 0x70;
    this.#start = start;
    while (byte & 0x80 && length < 0x100000 && at < this.end) {
      byte = this.bytes[at++] ?? 0;
      length = (length << 4) | (byte & 0x0f);
    }
    if (this.#type !== TYPE.list) length -= at - start;
    if (length < 0 || at + length > this.end) throw this.#wrongLength(what, length);
    this.at = at;
    return length;
  }

  #digits(length: number, signed: boolean): number {
    const end = this.at + length;
    let value = signed && (this.bytes[this.at] ?? 0) > 0x7f ? -1 : 0;
    for (let at = this.at; at < end; at++) value = value * 256 + (this.bytes[at] ?? 0);
    this.at = end;
    return value;
  }

  #wideInteger(length: number): bigint {
    const high = this.#digits(length - 4, this.#type === TYPE.signed);
    const low = this.#digits(4, false);
    return Math.abs(high) < 2 ** 20 ? BigInt(high * 2 ** 32 + low) : (BigInt(high) << 32n) + BigInt(low);
  }

  #requireInteger(what: string, length: number): void {
    if (this.#type !== TYPE.signed && this.#type !== TYPE.unsigned) throw this.#wrongType(what, 'a number');
    if (length < 1 || length > 8) throw this.refusal('sml.length', `${what} has ${length} bytes; a number has 1 to 8`);
  }

  #wrongType(what: string, wanted: string): Rejection {
    const found = this.bytes[this.#start] === ABSENT ? 'left out' : (TYPE_NAMES[this.#type] ?? 'of a reserved type');
    return this.refusal('sml.type', `${what} is ${found}; it must be ${wanted}`);
  }

  #wrongLength(what: string, length: number): Rejection {
    if (length < 0 && this.#start < this.end) {
      return this.refusal('sml.length', `${what} is missing, or its length does not count the type-length field`);
    }
    return this.refusal('sml.length', `${what} runs past the end of the file`);
  }
}
