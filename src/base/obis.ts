import { InputError } from './rejection.ts';

/** An OBIS code in its canonical spelling, `1-0:1.8.0*255`, so that equal codes are equal strings. */
export type Obis = string;

export type ObisGroups = readonly [a: number, b: number, c: number, d: number, e: number, f: number];

/** Reads `1-0:1.8.0*255`, `1-0:1.8.0`, `1.0.1.8.0.255` or twelve hex digits. */
export function obisGroups(text: string): ObisGroups {
  const trimmed = text.trim();
  const groups = /^[0-9a-f]{12}$/i.test(trimmed)
    ? [...Buffer.from(trimmed, 'hex')]
    : /^(\d+)[-.](\d+)[:.](\d+)\.(\d+)\.(\d+)(?:[*.](\d+))?$/
        .exec(trimmed)
        ?.slice(1)
        .map((group) => Number(group ?? 255));
  if (groups === undefined || groups.some((group) => group > 255)) {
    const allowed = 'write it like 1-0:1.8.0*255, with groups up to 255, or as twelve hex digits';
    throw new InputError('obis.invalid', `"${text}" is not an OBIS code: ${allowed}`);
  }
  const [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0] = groups;
  return [a, b, c, d, e, f];
}

export function formatObis([a, b, c, d, e, f]: ObisGroups): Obis {
  return `${a}-${b}:${c}.${d}.${e}*${f}`;
}

export function parseObis(text: string): Obis {
  return formatObis(obisGroups(text));
}

export function obisFromBytes(bytes: Uint8Array, at = 0): Obis {
  return `${bytes[at]}-${bytes[at + 1]}:${bytes[at + 2]}.${bytes[at + 3]}.${bytes[at + 4]}*${bytes[at + 5]}`;
}

export function obisToBytes(obis: Obis): Buffer {
  return Buffer.from(obisGroups(obis));
}

/** Twelve lower-case hex digits, as in COSEM logical names. */
export function obisToHex(obis: Obis): string {
  return obisToBytes(obis).toString('hex');
}
