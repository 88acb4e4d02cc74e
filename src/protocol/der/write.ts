import { contextTag, TAG } from './tags.ts';

/** A field of a structure; `undefined` is an OPTIONAL one left out. */
type Part = Uint8Array | undefined;

/** The size of an element whose content has `length` bytes. */
function encodedSize(length: number): number {
  return 2 + (length < 0x80 ? 0 : 4 - (Math.clz32(length) >> 3)) + length;
}

export function element(tag: number, ...parts: readonly Part[]): Buffer {
  let length = 0;
  for (const part of parts) length += part?.length ?? 0;
  const bytes = Buffer.allocUnsafe(encodedSize(length));
  let at = bytes.length - length;
  bytes[0] = tag;
  bytes[1] = at === 2 ? length : 0x80 | (at - 2);
  if (at > 2) bytes.writeUIntBE(length, 2, at - 2);
  for (const part of parts) {
    if (part === undefined) continue;
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

export function sequence(...fields: readonly Part[]): Buffer {
  return element(TAG.sequence, ...fields);
}

/** A SET OF, in the order that DER demands (X.690 11.6). */
export function setOf(...items: readonly Uint8Array[]): Buffer {
  return element(TAG.set, ...[...items].sort(Buffer.compare));
}

export function explicit(number: number, ...fields: readonly Part[]): Buffer {
  return element(contextTag(number), ...fields);
}

/** A copy of an encoded element under another tag, as IMPLICIT tagging needs. */
export function retagged(tag: number, encoded: Uint8Array): Buffer {
  const copy = Buffer.from(encoded);
  copy[0] = tag;
  return copy;
}

export function boolean(value: boolean): Buffer {
  return Buffer.of(TAG.boolean, 1, value ? 0xff : 0);
}

export function integer(value: bigint | number): Buffer {
  const number = BigInt(value);
  let size = 1;
  while (BigInt.asIntN(size * 8, number) !== number) size++;
  const digits = BigInt.asUintN(size * 8, number).toString(16);
  return element(TAG.integer, Buffer.from(digits.padStart(size * 2, '0'), 'hex'));
}

/** An INTEGER from big-endian bytes without a sign, such as a serial number or half a signature. */
export function unsignedInteger(magnitude: Uint8Array): Buffer {
  const first = magnitude.findIndex((byte) => byte !== 0);
  const digits = magnitude.subarray(first < 0 ? magnitude.length : first);
  return element(TAG.integer, (digits[0] ?? 0x80) >= 0x80 ? Buffer.of(0) : undefined, digits);
}

export function octetString(bytes: Uint8Array): Buffer {
  return element(TAG.octetString, bytes);
}

export function bitString(bytes: Uint8Array, unusedBits = 0): Buffer {
  return element(TAG.bitString, Buffer.of(unusedBits), bytes);
}

export function text(value: string, tag: number = TAG.utf8String): Buffer {
  return element(tag, Buffer.from(value));
}

export function oid(dotted: string): Buffer {
  const [first = 0n, second = 0n, ...rest] = dotted.split('.').map(BigInt);
  const bytes = [first * 40n + second, ...rest].flatMap((arc) => {
    const groups = [Number(arc & 0x7fn)];
    for (let high = arc >> 7n; high > 0n; high >>= 7n) groups.unshift(Number(high & 0x7fn) | 0x80);
    return groups;
  });
  return element(TAG.oid, Buffer.from(bytes));
}

/** Unix milliseconds, to the second: UTCTime from 1950 to 2049, else GeneralizedTime (RFC 5280 4.1.2.5). */
export function time(instant: number): Buffer {
  const digits = new Date(instant).toISOString().replace(/[-:T]|\.\d+/g, '');
  const short = digits >= '1950' && digits < '2050';
  return short ? text(digits.slice(2), TAG.utcTime) : text(digits, TAG.generalizedTime);
}
