/** Identifier octets of the universal types (X.690 8.1.2), the constructed bit included. */
export const TAG = {
  boolean: 0x01,
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  null: 0x05,
  oid: 0x06,
  enumerated: 0x0a,
  utf8String: 0x0c,
  printableString: 0x13,
  ia5String: 0x16,
  utcTime: 0x17,
  generalizedTime: 0x18,
  sequence: 0x30,
  set: 0x31,
} as const;

export const CONSTRUCTED = 0x20;

/** `[n]` around other elements: an EXPLICIT tag, or an IMPLICIT one on a SEQUENCE or SET. */
export function contextTag(number: number): number {
  return 0xa0 | number;
}

/** `[n] IMPLICIT` on a primitive type. */
export function primitiveTag(number: number): number {
  return 0x80 | number;
}

const UNIVERSAL_NAMES: Readonly<Record<number, string>> = {
  1: 'BOOLEAN',
  2: 'INTEGER',
  3: 'BIT STRING',
  4: 'OCTET STRING',
  5: 'NULL',
  6: 'OBJECT IDENTIFIER',
  10: 'ENUMERATED',
  12: 'UTF8String',
  16: 'SEQUENCE',
  17: 'SET',
  19: 'PrintableString',
  22: 'IA5String',
  23: 'UTCTime',
  24: 'GeneralizedTime',
};

export function tagName(tag: number): string {
  const number = tag & 0x1f;
  if (tag < 0x40) return UNIVERSAL_NAMES[number] ?? `[UNIVERSAL ${number}]`;
  return `[${['APPLICATION ', '', 'PRIVATE '][(tag >> 6) - 1]}${number}]`;
}
