import { Rejection } from '../../base/rejection.ts';
import { CONSTRUCTED, TAG, tagName } from './tags.ts';

const MAX_DER_DEPTH = 32;
const MAX_LIST_LENGTH = 65_536;
const MAX_OID_BYTES = 64;
const MAX_INTEGER_BYTES = 1024;

/**
 * One element, as a view of the input: nothing is copied, and what is inside is read only when asked for.
 * Every method gives its value or throws a `der.*` Rejection with the byte offset.
 */
export class DerElement {
  readonly tag: number;
  /** Where the element starts in the outermost input. */
  readonly offset: number;
  readonly #input: Buffer;
  readonly #contentStart: number;
  readonly #end: number;
  readonly #depth: number;

  constructor(input: Buffer, offset: number, limit: number, depth: number) {
    if (depth > MAX_DER_DEPTH) refuse('der.too-deep', `elements nest over ${MAX_DER_DEPTH} deep`, offset);
    if (offset + 2 > limit) refuse('der.truncated', 'the data ends where an element should start', offset);
    this.tag = input.readUInt8(offset);
    if ((this.tag & 0x1f) === 0x1f) refuse('der.tag', 'tag numbers above 30 are not supported', offset);
    const first = input.readUInt8(offset + 1);
    const lengthBytes = first < 0x80 ? 0 : first & 0x7f;
    const length = first < 0x80 ? first : longLength(input, offset, lengthBytes, limit);
    this.offset = offset;
    this.#input = input;
    this.#contentStart = offset + 2 + lengthBytes;
    this.#end = this.#contentStart + length;
    this.#depth = depth;
    if (this.#end > limit) {
      const left = limit - this.#contentStart;
      refuse('der.truncated', `this ${tagName(this.tag)} announces ${length} bytes, but only ${left} follow`, offset);
    }
  }

  /** The whole element, with its tag and length. */
  get bytes(): Buffer {
    return this.#input.subarray(this.offset, this.#end);
  }

  get content(): Buffer {
    return this.#input.subarray(this.#contentStart, this.#end);
  }

  get constructed(): boolean {
    return (this.tag & CONSTRUCTED) !== 0;
  }

  expect(tag: number, what = 'this element'): this {
    if (this.tag === tag) return this;
    const [wanted, found] = [tag, this.tag].map((each) => `${tagName(each)} (tag 0x${each.toString(16)})`);
    return refuse('der.unexpected', `${what} should be ${wanted}, but is ${found}`, this.offset);
  }

  /** The elements inside. This also reads DER that is wrapped in an OCTET STRING. */
  children(): DerElement[] {
    const children: DerElement[] = [];
    for (let at = this.#contentStart; at < this.#end; ) {
      if (children.length === MAX_LIST_LENGTH) refuse('der.too-many', `a list has over ${MAX_LIST_LENGTH} items`, at);
      const child = new DerElement(this.#input, at, this.#end, this.#depth + 1);
      children.push(child);
      at = child.#end;
    }
    return children;
  }

  /** The elements inside, to be taken in order; `what` names the structure in refusals. */
  fields(what: string): DerFields {
    return new DerFields(this.children(), what, this.#end);
  }

  boolean(): boolean {
    const { content } = this.expect(TAG.boolean);
    return content.length === 1 ? content[0] !== 0 : refuse('der.value', 'a BOOLEAN has one byte', this.offset);
  }

  /** An INTEGER or ENUMERATED, also under an IMPLICIT tag. */
  bigint(): bigint {
    const { content } = this;
    if (content.length === 0 || content.length > MAX_INTEGER_BYTES) {
      refuse('der.value', `an INTEGER has 1 to ${MAX_INTEGER_BYTES} bytes`, this.offset);
    }
    return BigInt.asIntN(content.length * 8, BigInt(`0x${content.toString('hex')}`));
  }

  /** A small INTEGER, such as a version. */
  number(): number {
    const length = this.#end - this.#contentStart;
    if (length === 0 || length > 6) refuse('der.value', 'this INTEGER should have 1 to 6 bytes', this.offset);
    return this.#input.readIntBE(this.#contentStart, length);
  }

  oid(): string {
    return decodeOid(this.expect(TAG.oid).content, this.offset);
  }

  /** The bytes of a BIT STRING, without the leading count of unused bits. */
  bits(): Buffer {
    const { content } = this.expect(TAG.bitString);
    if ((content[0] ?? 8) > 7) refuse('der.value', 'a BIT STRING starts with 0 to 7 unused bits', this.offset);
    return content.subarray(1);
  }

  text(): string {
    return this.#input.toString('utf8', this.#contentStart, this.#end);
  }

  /** A UTCTime or GeneralizedTime as Unix milliseconds (RFC 5280 4.1.2.5). */
  time(): number {
    const text = this.#input.toString('latin1', this.#contentStart, Math.min(this.#end, this.#contentStart + 32));
    const century = this.tag !== TAG.utcTime ? '' : text < '50' ? '20' : '19';
    const iso = (century + text).replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d(?:\.\d+)?)Z$/, '$1-$2-$3T$4:$5:$6Z');
    const instant = /^\d{4}-\d\d-\d\dT/.test(iso) && iso !== century + text ? Date.parse(iso) : Number.NaN;
    if (Number.isNaN(instant) || new Date(instant).toISOString().slice(0, 19) !== iso.slice(0, 19)) {
      refuse('der.value', 'this is not a time in UTC with seconds', this.offset);
    }
    return instant;
  }
}

/** A cursor over the fields of a SEQUENCE. */
export class DerFields {
  readonly #elements: readonly DerElement[];
  readonly #what: string;
  readonly #end: number;
  #index = 0;

  constructor(elements: readonly DerElement[], what: string, end: number) {
    this.#elements = elements;
    this.#what = what;
    this.#end = end;
  }

  take(tag: number, name: string): DerElement {
    const element = this.optional() ?? refuse('der.missing', `${this.#what} ends before its ${name}`, this.#end);
    return element.tag === tag ? element : element.expect(tag, `${this.#what}.${name}`);
  }

  /** The next field if it has this tag; with no tag, whatever comes next. */
  optional(tag?: number): DerElement | undefined {
    const element = this.#elements[this.#index];
    if (element === undefined || (tag !== undefined && element.tag !== tag)) return undefined;
    this.#index++;
    return element;
  }

  /** Refuses any field that was not taken. */
  end(): void {
    const extra = this.optional();
    if (extra) refuse('der.unexpected', `${this.#what} has an unexpected ${tagName(extra.tag)}`, extra.offset);
  }
}

/** Reads the one element that fills `bytes`. */
export function readDer(bytes: Uint8Array): DerElement {
  const input = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const element = new DerElement(input, 0, input.length, 0);
  const size = element.bytes.length;
  if (size < input.length) refuse('der.trailing', `${input.length - size} bytes follow the end of the data`, size);
  return element;
}

/** The dotted form of an object identifier's content octets. */
function decodeOid(content: Uint8Array, offset = 0): string {
  if (content.length > MAX_OID_BYTES || (content.at(-1) ?? 0x80) >= 0x80) {
    refuse('der.value', 'this object identifier is empty, cut short or too long', offset);
  }
  let dotted = '';
  let arc = 0n;
  for (const byte of content) {
    if (arc === 0n && byte === 0x80) refuse('der.value', 'an arc of this object identifier is padded', offset);
    arc = (arc << 7n) | BigInt(byte & 0x7f);
    if (byte >= 0x80) continue;
    if (dotted !== '') dotted += `.${arc}`;
    else dotted = arc < 80n ? `${arc / 40n}.${arc % 40n}` : `2.${arc - 80n}`;
    arc = 0n;
  }
  return dotted;
}

function longLength(input: Buffer, offset: number, count: number, limit: number): number {
  if (count === 0) refuse('der.indefinite', 'this is BER with an indefinite length; encode it as DER', offset);
  if (count > 4) refuse('der.length', `a length of ${count} bytes is over the limit of 4`, offset);
  if (offset + 2 + count > limit) refuse('der.truncated', 'the data ends inside a length', offset);
  const length = input.readUIntBE(offset + 2, count);
  if (length < 0x80 || input[offset + 2] === 0) refuse('der.length', 'DER needs the shortest form of a length', offset);
  return length;
}

function refuse(code: string, message: string, offset: number): never {
  throw new Rejection(code, message, { offset });
}
