import type { Random } from '../../src/base/random.ts';
import { attempt, Rejection } from '../../src/base/rejection.ts';
import { type DerElement, readDer } from '../../src/protocol/der/read.ts';
import { element } from '../../src/protocol/der/write.ts';

const EDGE_BYTES = [0x00, 0x01, 0x0d, 0x0f, 0x1b, 0x2f, 0x7e, 0x7f, 0x80, 0x81, 0x84, 0xfb, 0xfd, 0xff];
const EDGE_NUMBERS = [0, -1, 1, 13, 32, 60, 256, 65_536, 2 ** 31, 2 ** 32, 2 ** 53, 8.65e15, 1e308, 0.5];
const EDGE_WORDS = [
  ...EDGE_NUMBERS.map(String),
  ...['', '9'.repeat(400), '1e999999', 'NaN', '__proto__', 'constructor', 'toString', 'null', 'true', 'ä', '\u0661'],
  ...['0000-00-00', '9999-12-31T23:59:59Z', '2026-02-30T25:61:00+99:99', '2026-03-29 02:30', '29.03.2026', '24:00'],
  ...['0s', '99999999999y', '1,5', '1.000,5', '0x', '*a', '&a [*a]', '!!binary', '{}', '[]', '<<', '&#0;', '%zz'],
];
const SIGNS = [
  ...'\0\t\n\r "\'\\/<>&;:,.=?#%*-+[]{}|\uFEFF\u2028\uD800',
  '<![CDATA[',
  '<!DOCTYPE a>',
  '<!--',
  '\n  - ',
];
/** One input in this many has a part repeated up to `LARGE` bytes, which shows what is worse than linear. */
const LARGE_EVERY = 2000;
const LARGE = 65_536;

export function pick<T>(random: Random, items: readonly T[]): T {
  return items[random.integer(0, items.length - 1)] as T;
}

export function mutateBytes(random: Random, seed: Buffer): Buffer {
  let bytes: Buffer = Buffer.from(seed);
  for (let edits = pick(random, [1, 1, 2, 4, 8]); edits > 0; edits--) bytes = editBytes(random, bytes);
  if (random.integer(1, LARGE_EVERY) > 1 || bytes.length === 0) return bytes;
  const at = random.integer(0, bytes.length - 1);
  const repeated = Buffer.alloc(random.integer(1, LARGE), bytes.subarray(at, at + random.integer(1, 16)));
  return Buffer.concat([bytes.subarray(0, at), repeated, bytes.subarray(at)]);
}

function editBytes(random: Random, bytes: Buffer): Buffer {
  const at = random.integer(0, Math.max(bytes.length - 1, 0));
  const end = Math.min(at + random.integer(1, 8), bytes.length);
  const noise = (): Buffer => Buffer.from(Array.from({ length: random.integer(1, 8) }, () => random.integer(0, 255)));
  switch (random.integer(0, 11)) {
    case 0:
      return bytes.subarray(0, at);
    case 1:
      return Buffer.concat([bytes.subarray(0, at), bytes.subarray(end)]);
    case 2:
      return Buffer.concat([bytes.subarray(0, at), noise(), bytes.subarray(at)]);
    case 3:
      return Buffer.concat([bytes.subarray(0, end), bytes.subarray(at)]);
    case 4:
      return bytes.fill(pick(random, EDGE_BYTES), at, end);
    case 5:
    case 6:
      bytes[at] = pick(random, EDGE_BYTES);
      return bytes;
    case 7:
    case 8:
      bytes[at] = random.integer(0, 255);
      return bytes;
    default:
      bytes[at] = (bytes[at] ?? 0) ^ (1 << random.integer(0, 7));
      return bytes;
  }
}

export function mutateText(random: Random, seed: string): string {
  let text = seed;
  for (let edits = pick(random, [1, 1, 1, 2, 4]); edits > 0; edits--) text = editText(random, text);
  if (random.integer(1, LARGE_EVERY) > 1) return text;
  const at = random.integer(0, text.length);
  return text.slice(0, at) + ''.padEnd(LARGE, text.slice(at, at + random.integer(1, 8))) + text.slice(at);
}

function editText(random: Random, text: string): string {
  const at = random.integer(0, text.length);
  const replaceNext = (pattern: RegExp, by: (found: string) => string): string =>
    text.slice(0, at) + text.slice(at).replace(pattern, by);
  switch (random.integer(0, 9)) {
    case 0:
      return random.next() < 0.3 ? text.slice(0, at) : text.slice(0, at) + text.slice(at + random.integer(1, 8));
    case 1:
      return text.slice(0, at) + pick(random, SIGNS) + text.slice(at);
    case 2:
      return replaceNext(/\n.*/, (line) => line.repeat(pick(random, [0, 2])));
    case 3:
      return replaceNext(/<([\w:]+)>.*?<\/\1>/s, (node) => node.repeat(pick(random, [0, 2])));
    case 4:
      return replaceNext(/\w+/, () => pick(random, EDGE_WORDS));
    case 5:
      return replaceNext(/(?<=>|: |[=;,]"?)[^<\n,;"]+/, () => pick(random, EDGE_WORDS));
    case 6:
      return replaceNext(/\d+/, () => String(pick(random, EDGE_NUMBERS)));
    default:
      return replaceNext(/\d/, () => String(random.integer(0, 9)));
  }
}

/** Changes one value at any depth, so that the result is still JSON. */
export function mutateValue(random: Random, value: unknown): unknown {
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  if (keys.length > 0 && random.next() < 0.93) {
    const key = pick(random, keys);
    const copy = Array.isArray(value) ? [...value] : { ...(value as object) };
    return Object.assign(copy, { [key]: mutateValue(random, Reflect.get(copy, key)) });
  }
  if (typeof value === 'string' && random.next() < 0.6) return mutateText(random, value);
  const other = [null, true, [], {}, [value, value], { value }];
  return pick<unknown>(random, pick<unknown[]>(random, [EDGE_NUMBERS, EDGE_WORDS, other]));
}

/** Changes one element at any depth and mends the lengths around it. One time in five it ignores the structure. */
export function mutateDer(random: Random, seed: Buffer): Buffer {
  return random.next() < 0.2 ? mutateBytes(random, seed) : editElement(random, readDer(seed));
}

function editElement(random: Random, node: DerElement): Buffer {
  const { tag, content } = node;
  const nested = tag & 0x20 || (tag === 0x04 && content[0] === 0x30);
  const children = nested ? attempt(() => (tag & 0x20 ? node.children() : [readDer(content)])) : [];
  if (!(children instanceof Rejection) && children.length > 0 && random.next() < 0.93) {
    const chosen = pick(random, children);
    const encode = (child: DerElement): Buffer =>
      child === chosen ? editElement(random, child) : element(child.tag, child.content);
    return element(tag, ...children.map(encode));
  }
  switch (random.integer(0, 7)) {
    case 0:
      return Buffer.alloc(0);
    case 1:
      return element(tag);
    case 2:
      return Buffer.concat([element(tag, content), element(tag, content)]);
    case 3:
      return element(pick(random, [1, 2, 3, 4, 5, 6, 0x0c, 0x17, 0x18, 0x30, 0x31, 0x80, 0xa0]), content);
    default:
      return element(tag, mutateBytes(random, Buffer.from(content)));
  }
}
