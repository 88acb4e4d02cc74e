import { type KeyObject, verify } from 'node:crypto';
import { deviceIdFromBytes, deviceIdToBytes } from '../../base/device-id.ts';
import { Rejection } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';
import type { Hash } from '../curves.ts';

/** The guideline specifies little-endian, and prints an example that is big-endian. */
export type TimestampOrder = 'little-endian' | 'big-endian';

/** TR-03109-1 Detailspezifikation, table 2.1. */
export interface WakeupPacket {
  readonly gatewayId: string;
  /** Unix milliseconds, in whole seconds. */
  readonly time: number;
  readonly timestampOrder: TimestampOrder;
  readonly hash: Hash;
  /** The 32 bytes that the signature covers. Recognise a replay by these: anyone can turn (r, s) into (r, −s). */
  readonly signed: Buffer;
  /** r ‖ s. */
  readonly signature: Buffer;
}

export interface WakeupRequest {
  readonly gatewayId: string;
  readonly time: number;
  readonly timestampOrder?: TimestampOrder;
  readonly hash?: Hash;
}

/** Where each field starts. */
export const WAKEUP_LAYOUT = {
  header: 0,
  version: 2,
  recipient: 3,
  timestamp: 12,
  padding: 20,
  signatureFormat: 32,
  oidLength: 33,
  oid: 34,
  signature: 44,
} as const;

const AT = WAKEUP_LAYOUT;
const HEADER = Buffer.from('WU');
const VERSION = 1;
const PADDING = Buffer.alloc(12, 0x0b);
const PLAIN_FORMAT = 1;
/** ecdsa-plain-signatures (TR-03111), to be followed by the arc of the hash. */
const ECDSA_PLAIN = Buffer.from('04007f000701010401', 'hex');
const HASH_ARCS = { sha256: 3, sha384: 4, sha512: 5 } as const;
const SIGNATURE_SIZES = [64, 96, 128];
const END_OF_YEAR_9999 = 253_402_300_799;

/** `sign` hashes the data and gives a plain signature, r ‖ s (Node's `ieee-p1363`). */
export async function encodeWakeup(
  { gatewayId, time, timestampOrder = 'little-endian', hash = 'sha256' }: WakeupRequest,
  sign: (data: Buffer, hash: Hash) => Promise<Buffer> | Buffer,
): Promise<Buffer> {
  const timestamp = Buffer.alloc(8);
  timestamp.writeBigInt64LE(BigInt(Math.floor(time / SECOND)));
  if (timestampOrder === 'big-endian') timestamp.reverse();
  const signed = Buffer.concat([HEADER, Buffer.of(VERSION), deviceIdToBytes(gatewayId), timestamp, PADDING]);
  const algorithm = [Buffer.of(PLAIN_FORMAT, ECDSA_PLAIN.length + 1), ECDSA_PLAIN, Buffer.of(HASH_ARCS[hash])];
  const signature = await sign(signed, hash);
  requirePlainSignature(signature);
  return Buffer.concat([signed, ...algorithm, signature]);
}

/** Checks the layout only. Recipient, time, replay and signature are for the receiver to judge, in that order. */
export function decodeWakeup(bytes: Uint8Array): WakeupPacket {
  const packet = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (!packet.subarray(0, AT.version).equals(HEADER)) {
    throw refusal('header', 'a wake-up packet starts with "WU" (57 55)', AT.header);
  }
  if (packet[AT.version] !== VERSION) throw refusal('version', 'the version byte must be 01', AT.version);
  if (packet.length < AT.signature) {
    throw refusal('length', `the packet ends after ${packet.length} bytes; the shortest one has 108`, packet.length);
  }
  const gatewayId = deviceIdFromBytes(packet.subarray(AT.recipient, AT.timestamp));
  if (gatewayId === undefined) {
    const shape = 'sector 0E, three capital letters, a block byte and a big-endian serial number of up to 8 digits';
    throw refusal('recipient', `the recipient is not a device id: it needs ${shape}`, AT.recipient);
  }
  const timestamp = readTimestamp(packet);
  if (!packet.subarray(AT.padding, AT.signatureFormat).equals(PADDING)) {
    throw refusal('padding', 'the padding must be twelve times 0B', AT.padding);
  }
  const hash = readAlgorithm(packet);
  const signature = packet.subarray(AT.signature);
  requirePlainSignature(signature);
  return { gatewayId, ...timestamp, hash, signed: packet.subarray(0, AT.signatureFormat), signature };
}

export function wakeupIsSignedBy({ hash, signed, signature }: WakeupPacket, key: KeyObject): boolean {
  return verify(hash, signed, { key, dsaEncoding: 'ieee-p1363' }, signature);
}

/** Read in the wrong order, any time from 1971 to 2106 lies past 2106, so the smaller reading is the one meant. */
function readTimestamp(packet: Buffer): Pick<WakeupPacket, 'time' | 'timestampOrder'> {
  const [little, big] = [packet.readBigUInt64LE(AT.timestamp), packet.readBigUInt64BE(AT.timestamp)];
  const seconds = Math.min(Number(little), Number(big));
  if (seconds > END_OF_YEAR_9999) {
    throw refusal('timestamp', 'the timestamp must count seconds since 1970, low byte first', AT.timestamp);
  }
  return { time: seconds * SECOND, timestampOrder: little <= big ? 'little-endian' : 'big-endian' };
}

function readAlgorithm(packet: Buffer): Hash {
  if (packet[AT.signatureFormat] !== PLAIN_FORMAT) {
    throw refusal('signature-format', 'the signature format must be 01 (plain)', AT.signatureFormat);
  }
  const oid = packet.subarray(AT.oid, AT.oid + packet.readUInt8(AT.oidLength));
  const hash = (['sha256', 'sha384', 'sha512'] as const).find((name) => HASH_ARCS[name] === oid.at(-1));
  if (hash && oid.subarray(0, -1).equals(ECDSA_PLAIN)) return hash;
  const allowed = 'ecdsa-plain-SHA256 (0A 04 00 7F 00 07 01 01 04 01 03), or end in 04 or 05 for SHA-384 or SHA-512';
  throw refusal('algorithm', `the signature algorithm must be ${allowed}`, AT.oidLength);
}

function requirePlainSignature({ length }: Buffer): void {
  if (SIGNATURE_SIZES.includes(length)) return;
  const message = `the signature has ${length} bytes; it must be r ‖ s in 64, 96 or 128 bytes, not DER`;
  throw refusal('signature-size', message, AT.signature);
}

function refusal(code: string, message: string, offset: number): Rejection {
  return new Rejection(`wakeup.${code}`, message, { offset });
}
