import { type Address, readAddress } from './address.ts';
import { type Cursor, flagNames, hexByte } from './cursor.ts';

/** The transport layer's header (EN 13757-7). Where the CI announces none, its numbers are 0. */
export interface Transport {
  readonly ci: number;
  readonly header: 'none' | 'short' | 'long';
  readonly direction: Direction;
  /** What follows: `records`, or the name of another application protocol. */
  readonly content: string;
  /** The meter's own address, in a long header. */
  readonly address: Address | undefined;
  readonly accessNumber: number;
  readonly status: number;
  readonly configuration: number;
  readonly configurationOffset: number;
  readonly securityMode: number;
  /** Mode 7: the key derivation function, 1 for KDF-A. */
  readonly keyDerivation: number;
  /** Mode 7: a message counter sent here instead of in the AFL. */
  readonly counter: number | undefined;
  readonly bodyOffset: number;
}

export type Direction = 'from-meter' | 'to-meter';

type CiRow = readonly [content: string, direction: Direction, none: number, short: number, long: number];

const NO_CI = -1;

const CI_ROWS: readonly CiRow[] = [
  ['records', 'from-meter', 0x78, 0x7a, 0x72],
  ['records', 'to-meter', 0x51, 0x5a, 0x5b],
  ['application reset or select', 'to-meter', 0x50, 0x57, 0x53],
  ['compact frame', 'from-meter', 0x79, 0x7b, 0x73],
  ['format frame', 'from-meter', 0x69, 0x6a, 0x6b],
  ['application error', 'from-meter', 0x70, 0x6e, 0x6f],
  ['alarm', 'from-meter', 0x71, 0x74, 0x75],
  ['DLMS', 'from-meter', NO_CI, 0x7d, 0x7c],
  ['DLMS', 'to-meter', NO_CI, 0x61, 0x60],
  ['SML', 'from-meter', NO_CI, 0x7f, 0x7e],
  ['SML', 'to-meter', NO_CI, 0x65, 0x64],
  ['clock setting', 'to-meter', NO_CI, NO_CI, 0x6c],
  ['clock adjustment', 'to-meter', NO_CI, NO_CI, 0x6d],
  ['no application data', 'from-meter', NO_CI, 0x8a, 0x8b],
  ['no application data', 'to-meter', NO_CI, NO_CI, 0x80],
  ['image transfer', 'from-meter', NO_CI, 0xc1, 0xc2],
  ['image transfer', 'to-meter', NO_CI, NO_CI, 0xc0],
  ['security information (SITP)', 'from-meter', NO_CI, 0xc4, 0xc5],
  ['security information (SITP)', 'to-meter', NO_CI, NO_CI, 0xc3],
];

type CiField = Pick<Transport, 'content' | 'direction' | 'header'>;

const CI_FIELDS: ReadonlyMap<number, CiField> = new Map(
  CI_ROWS.flatMap(([content, direction, none, short, long]): [number, CiField][] => [
    [none, { content, direction, header: 'none' }],
    [short, { content, direction, header: 'short' }],
    [long, { content, direction, header: 'long' }],
  ]),
);

const MANUFACTURER_CI = { content: 'manufacturer-specific data', direction: 'from-meter', header: 'none' } as const;

export function readTransport(cursor: Cursor): Transport {
  cursor.layer = 'tpl';
  const ci = cursor.uint(1, 'CI');
  const kind = ci >= 0xa0 && ci <= 0xb7 ? MANUFACTURER_CI : CI_FIELDS.get(ci);
  if (!kind) {
    const message = `CI ${hexByte(ci)} is no layer that smgw knows. Meters send records under 7A (short header), 72 (long) or 78 (none)`;
    throw cursor.refusal('wmbus.ci', message);
  }
  const { header, direction, content } = kind;
  cursor.explain?.(`${content} ${direction.replace('-', ' the ')}, ${header === 'none' ? 'no' : header} header`);
  const address = header === 'long' ? readAddress(cursor, 'id-first') : undefined;

  let [accessNumber, status, configuration] = [0, 0, 0];
  const configurationOffset = header === 'none' ? cursor.at - 1 : cursor.at + 2;
  if (header !== 'none') {
    accessNumber = cursor.uint(1, 'access number');
    cursor.explain?.(String(accessNumber));
    status = cursor.uint(1, 'status');
    cursor.explain?.(direction === 'to-meter' ? 'reception level' : statusNames(status).join(', ') || 'no error');
    configuration = cursor.uint(2, 'configuration');
    cursor.explain?.(describeConfiguration(configuration));
  }
  const securityMode = (configuration >> 8) & 0x1f;
  const keyDerivation = securityMode === 7 ? readExtension(cursor) : 0;
  const counter = securityMode === 7 && configuration & 0x2000 ? cursor.uint(4, 'counter') : undefined;
  if (counter !== undefined) cursor.explain?.(`message counter ${counter}`);
  return {
    ci,
    header,
    direction,
    content,
    address,
    accessNumber,
    status,
    configuration,
    configurationOffset,
    securityMode,
    keyDerivation,
    counter,
    bodyOffset: cursor.at,
  };
}

/** What a meter's status byte reports. */
export function statusNames(status: number): string[] {
  const state = ['', 'busy', 'application error', 'alarm'][status & 3];
  const flags = flagNames(status, [
    [0x04, 'power low'],
    [0x08, 'permanent error'],
    [0x10, 'temporary error'],
    [0xe0, 'manufacturer-specific bits'],
  ]);
  return state ? [state, ...flags] : flags;
}

function readExtension(cursor: Cursor): number {
  const extension = cursor.uint(1, 'extension');
  const keyDerivation = (extension >> 4) & 3;
  cursor.explain?.(`${keyDerivation === 1 ? 'KDF-A' : `key derivation ${keyDerivation}`}, key ${extension & 15}`);
  if (extension & 0x40) {
    const version = cursor.uint(1, 'key version');
    cursor.explain?.(String(version));
  }
  return keyDerivation;
}

function describeConfiguration(configuration: number): string {
  const mode = (configuration >> 8) & 0x1f;
  const blocks = (configuration >> 4) & 15;
  const extent = blocks === 15 ? 'all blocks' : `${blocks} × 16 bytes`;
  if (mode === 0) return 'security mode 0: not encrypted';
  if (mode === 5) return `security mode 5: AES-CBC under the master key, ${extent} encrypted`;
  if (mode === 7) return `security mode 7: AES-CBC under a derived key, ${extent} encrypted`;
  return `security mode ${mode}`;
}
