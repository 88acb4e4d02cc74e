import { timingSafeEqual } from 'node:crypto';
import { InputError } from './rejection.ts';

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('hex').toUpperCase();
}

/** Reads hex as people write it: either case, with `0x` prefixes, and spaces or `: - _ ,` between bytes. */
export function parseHex(text: string, what = 'hex text'): Buffer {
  if (text.length % 2 === 0 && /^[0-9a-fA-F]*$/.test(text)) return Buffer.from(text, 'hex');
  const groups = text.split(/[\s:,_-]+/).map((group) => group.replace(/^0x/i, ''));
  for (const group of groups) {
    const stray = /[^0-9a-f]/i.exec(group);
    if (stray) throw new InputError('hex.invalid', `${what} has "${stray[0]}", which is not a hex digit`);
    if (group.length % 2 === 1) {
      throw new InputError('hex.odd', `${what} has a group of ${group.length} digits; each byte needs two`);
    }
  }
  return Buffer.from(groups.join(''), 'hex');
}

/** Compares secrets and MACs in constant time. */
export function sameSecret(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && timingSafeEqual(a, b);
}
