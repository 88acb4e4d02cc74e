import { attempt, Rejection } from '../../base/rejection.ts';
import { type Address, deviceIdOf, readAddress } from './address.ts';
import { type Afl, CI_AFL, readAfl } from './afl.ts';
import { type Annotation, Cursor, flagNames, hexByte } from './cursor.ts';
import { linkCrc, stripCrcs } from './frame.ts';
import { readTransport, type Transport } from './transport.ts';

/** All that a telegram shows without a key. None of it is verified. */
export interface Telegram {
  /** From the L field on, without link CRCs. Every offset counts in here. */
  readonly bytes: Buffer;
  readonly control: number;
  /** The sender, which may be a radio adapter. */
  readonly link: Address;
  /** The long header's address if there is one, or else the sender's. */
  readonly address: Address;
  /** `address` as printed on the meter: `7ELS3312345678`. */
  readonly deviceId: string;
  readonly afl: Afl | undefined;
  /** Where the transport layer, or this fragment of it, begins. */
  readonly payloadOffset: number;
  /** Absent in later fragments, and in a telegram that ends with its link layers. */
  readonly transport: Transport | undefined;
}

const CONTROL_NAMES: Readonly<Record<number, string>> = {
  0: 'ACK',
  6: 'CNF-IR, installation confirmed',
  8: 'RSP-UD, an answer',
  64: 'SND-NKE, link reset',
  67: 'SND-UD2, a command that wants an answer',
  68: 'SND-NR, sent unasked',
  70: 'SND-IR, installation request',
  71: 'ACC-NR, open for access',
  72: 'ACC-DMD, access demand',
  74: 'REQ-UD1, alarm request',
  75: 'REQ-UD2, data request',
};

const CI_ELL = { first: 0x8c, last: 0x8f, hasSession: 1, hasReceiver: 2 } as const;

/** Reads the headers of a telegram without link CRCs. What was understood before a refusal stays in `annotations`. */
export function readTelegram(bytes: Buffer, annotations?: Annotation[]): Telegram {
  const cursor = new Cursor(stripCrcs(bytes, 'none'), 0, 'link', annotations);
  const length = cursor.uint(1, 'L');
  cursor.explain?.(`${length} bytes follow, not counting link CRCs`);
  const control = cursor.uint(1, 'C');
  cursor.explain?.(describeControl(control));
  const link = readAddress(cursor, 'manufacturer-first');
  const ci = cursor.peek() ?? 0;
  if (ci >= CI_ELL.first && ci <= CI_ELL.last) readExtendedLink(cursor);
  const afl = cursor.peek() === CI_AFL ? readAfl(cursor) : undefined;
  const payloadOffset = cursor.at;
  const transport = readTransportIfPresent(cursor, afl);
  const address = transport?.address ?? link;
  return { bytes, control, link, address, deviceId: deviceIdOf(address), afl, payloadOffset, transport };
}

export function isFragment({ afl }: Telegram): boolean {
  return afl !== undefined && (afl.moreFragments || afl.fragment > 1);
}

function readTransportIfPresent(cursor: Cursor, afl: Afl | undefined): Transport | undefined {
  if (cursor.remaining === 0 || (afl?.fragment ?? 0) > 1) return undefined;
  if (!afl?.moreFragments) return readTransport(cursor);
  // A first fragment may end inside the header, which is read again once the message is whole.
  const transport = attempt(() => readTransport(cursor));
  return transport instanceof Rejection ? undefined : transport;
}

function readExtendedLink(cursor: Cursor): void {
  cursor.layer = 'ell';
  const ci = cursor.uint(1, 'CI');
  cursor.explain?.(`extended link layer${ci & CI_ELL.hasReceiver ? ", with the receiver's address" : ''}`);
  const control = cursor.uint(1, 'CC');
  cursor.explain?.(describeCommunication(control));
  const accessNumber = cursor.uint(1, 'access number');
  cursor.explain?.(String(accessNumber));
  if (ci & CI_ELL.hasReceiver) readAddress(cursor, 'manufacturer-first');
  if (ci & CI_ELL.hasSession) readSession(cursor);
}

function readSession(cursor: Cursor): void {
  const encrypted = cursor.uint(4, 'session number') >>> 29 !== 0;
  cursor.explain?.(encrypted ? 'the rest is encrypted by the link layer' : 'no link-layer encryption');
  if (encrypted) {
    const message =
      'the telegram is encrypted in the extended link layer, which OMS does not use. Set the meter to security mode 7';
    throw cursor.refusal('wmbus.ell-encrypted', message);
  }
  const sent = cursor.uint(2, 'payload CRC');
  cursor.explain?.('covers the rest, low byte first');
  if (sent !== linkCrc(cursor.bytes, cursor.at)) {
    throw cursor.refusal('wmbus.crc', "the extended link layer's CRC does not match the payload");
  }
}

function describeControl(control: number): string {
  // Bits 5 and 4 count frames and control the flow; only SND-UD is told from SND-UD2 by one of them.
  if ((control & 0xdf) === 0x53) return 'SND-UD, a command';
  return CONTROL_NAMES[control & 0xcf] ?? `function ${hexByte(control)}`;
}

function describeCommunication(control: number): string {
  const names = flagNames(control, [
    [0x80, 'bidirectional'],
    [0x40, 'fast response'],
    [0x20, 'synchronous'],
    [0x10, 'relayed'],
    [0x08, 'priority'],
    [0x04, 'accessible'],
    [0x02, 'repeated access'],
  ]);
  return names.join(', ') || 'unidirectional, asynchronous';
}
