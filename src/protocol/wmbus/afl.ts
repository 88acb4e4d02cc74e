import { type Cursor, flagNames } from './cursor.ts';

/** The authentication and fragmentation layer (EN 13757-7). */
export interface Afl {
  readonly offset: number;
  /** 0 for a whole message; fragments count from 1. */
  readonly fragment: number;
  readonly moreFragments: boolean;
  /** MCL. */
  readonly messageControl: number | undefined;
  /** KI. */
  readonly keyInformation: number | undefined;
  /** MCR. */
  readonly counter: number | undefined;
  readonly mac: Buffer | undefined;
  readonly macOffset: number;
  /** ML: the length of the joined message, from the transport layer's CI on. */
  readonly messageLength: number | undefined;
}

export const CI_AFL = 0x90;

/** Bits of the fragmentation control field. */
const FCL = { more: 0x4000, mcl: 0x2000, ml: 0x1000, mcr: 0x0800, mac: 0x0400, ki: 0x0200 } as const;

/** The length of the truncated AES-CMAC, by the authentication type in the MCL. */
export const CMAC_LENGTHS: Readonly<Record<number, number>> = { 3: 2, 4: 4, 5: 8, 6: 12, 7: 16 };

export function readAfl(cursor: Cursor): Afl {
  cursor.layer = 'afl';
  const offset = cursor.skip(1, 'CI');
  cursor.explain?.('authentication and fragmentation layer');
  const length = cursor.uint(1, 'AFLL');
  cursor.explain?.(`${length} more bytes in this layer`);
  const control = cursor.uint(2, 'FCL');
  cursor.explain?.(describeFcl(control));
  const macLength = length - fixedLength(control);
  if (control & FCL.mac ? macLength < 2 || macLength > 16 : macLength !== 0) {
    const message = `an AFL length of ${length} does not fit the fields that the FCL announces (${describeFcl(control)})`;
    throw cursor.refusal('wmbus.afl', message);
  }

  const messageControl = control & FCL.mcl ? cursor.uint(1, 'MCL') : undefined;
  if (messageControl !== undefined) cursor.explain?.(describeMcl(messageControl));
  const keyInformation = control & FCL.ki ? cursor.uint(2, 'KI') : undefined;
  if (keyInformation !== undefined) cursor.explain?.(`key ${keyInformation & 15}, version ${keyInformation >> 8}`);
  const counter = control & FCL.mcr ? cursor.uint(4, 'MCR') : undefined;
  if (counter !== undefined) cursor.explain?.(`message counter ${counter}: must rise, and varies the derived keys`);
  const macOffset = cursor.at;
  const mac = control & FCL.mac ? cursor.take(macLength, 'MAC') : undefined;
  if (mac) cursor.explain?.('covers MCL, KI, MCR, ML and all from the transport layer on, still encrypted');
  const messageLength = control & FCL.ml ? cursor.uint(2, 'ML') : undefined;
  if (messageLength !== undefined) cursor.explain?.(`the whole message has ${messageLength} bytes`);

  const fragment = control & 0xff;
  const moreFragments = (control & FCL.more) !== 0;
  return { offset, fragment, moreFragments, messageControl, keyInformation, counter, mac, macOffset, messageLength };
}

export type AflFields = Partial<Omit<Afl, 'offset' | 'macOffset'>>;

export function encodeAfl(afl: AflFields): Buffer {
  let control = (afl.fragment ?? 0) | (afl.moreFragments ? FCL.more : 0);
  const fields: number[] = [];
  const put = (flag: number, value: number | undefined, length: number): void => {
    if (value === undefined) return;
    control |= flag;
    for (let i = 0; i < length; i++) fields.push((value >>> (8 * i)) & 0xff);
  };
  put(FCL.mcl, afl.messageControl, 1);
  put(FCL.ki, afl.keyInformation, 2);
  put(FCL.mcr, afl.counter, 4);
  for (const byte of afl.mac ?? []) put(FCL.mac, byte, 1);
  put(FCL.ml, afl.messageLength, 2);
  return Buffer.from([CI_AFL, fields.length + 2, control & 0xff, control >> 8, ...fields]);
}

function fixedLength(control: number): number {
  return (
    2 +
    (control & FCL.mcl ? 1 : 0) +
    (control & FCL.ki ? 2 : 0) +
    (control & FCL.mcr ? 4 : 0) +
    (control & FCL.ml ? 2 : 0)
  );
}

function describeFcl(control: number): string {
  const fields = flagNames(control, [
    [FCL.mcl, 'MCL'],
    [FCL.ki, 'KI'],
    [FCL.mcr, 'MCR'],
    [FCL.mac, 'MAC'],
    [FCL.ml, 'ML'],
  ]);
  const position = control & FCL.more ? 'more follow' : 'the last';
  const fragment = control & 0xff ? `fragment ${control & 0xff}, ${position}` : 'not fragmented';
  return `${fragment}; carries ${fields.join(', ') || 'no further field'}`;
}

function describeMcl(control: number): string {
  const length = CMAC_LENGTHS[control & 15];
  const fields = flagNames(control, [
    [0x10, 'KI'],
    [0x20, 'MCR'],
    [0x40, 'ML'],
  ]);
  const mac = length ? `AES-CMAC cut to ${length} bytes` : `authentication type ${control & 15}`;
  return fields.length > 0 ? `${mac}; the message has ${fields.join(', ')}` : mac;
}
