import { Rejection } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';

/** No extensions and no MAC: TLS authenticates the server (TR-03109-1 Detailspezifikation, 14.1.1). */
export const NTP_PACKET_BYTES = 48;
export const NTP_VERSION = 4;
export const NTP_MODE = { client: 3, server: 4 } as const;
export const LEAP_UNSYNCHRONISED = 3;

/** RFC 5905, figure 8. Timestamps keep their 64 bits, because a server must echo the client's exactly. */
export interface NtpPacket {
  readonly leap: number;
  readonly version: number;
  readonly mode: number;
  readonly stratum: number;
  readonly poll: number;
  readonly precision: number;
  /** Milliseconds. */
  readonly rootDelay: number;
  /** Milliseconds. */
  readonly rootDispersion: number;
  /** Four bytes, one character each. */
  readonly referenceId: string;
  readonly reference: bigint;
  readonly origin: bigint;
  readonly receive: bigint;
  readonly transmit: bigint;
}

const SECONDS_FROM_1900_TO_1970 = 2_208_988_800;
const ERA_SECONDS = 2 ** 32;
const SHORT_UNITS_PER_MILLISECOND = 2 ** 16 / SECOND;

/** Fields that are left out are zero, and the version is 4. */
export function encodeNtp(packet: Partial<NtpPacket> & Pick<NtpPacket, 'mode'>): Buffer {
  const { leap = 0, version = NTP_VERSION, mode, rootDelay = 0, rootDispersion = 0 } = packet;
  const bytes = Buffer.alloc(NTP_PACKET_BYTES);
  bytes.writeUInt8((leap << 6) | (version << 3) | mode, 0);
  bytes.writeUInt8(packet.stratum ?? 0, 1);
  bytes.writeInt8(packet.poll ?? 0, 2);
  bytes.writeInt8(packet.precision ?? 0, 3);
  bytes.writeUInt32BE(Math.round(rootDelay * SHORT_UNITS_PER_MILLISECOND), 4);
  bytes.writeUInt32BE(Math.round(rootDispersion * SHORT_UNITS_PER_MILLISECOND), 8);
  bytes.write(packet.referenceId ?? '', 12, 4, 'latin1');
  bytes.writeBigUInt64BE(packet.reference ?? 0n, 16);
  bytes.writeBigUInt64BE(packet.origin ?? 0n, 24);
  bytes.writeBigUInt64BE(packet.receive ?? 0n, 32);
  bytes.writeBigUInt64BE(packet.transmit ?? 0n, 40);
  return bytes;
}

export function decodeNtp(input: Uint8Array): NtpPacket {
  if (input.length !== NTP_PACKET_BYTES) {
    const message = `the NTP packet has ${input.length} bytes; it must have ${NTP_PACKET_BYTES}, with no extension or MAC`;
    throw new Rejection('ntp.length', message, { offset: Math.min(input.length, NTP_PACKET_BYTES) });
  }
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.byteLength);
  const flags = bytes.readUInt8(0);
  return {
    leap: flags >> 6,
    version: (flags >> 3) & 7,
    mode: flags & 7,
    stratum: bytes.readUInt8(1),
    poll: bytes.readInt8(2),
    precision: bytes.readInt8(3),
    rootDelay: bytes.readUInt32BE(4) / SHORT_UNITS_PER_MILLISECOND,
    rootDispersion: bytes.readUInt32BE(8) / SHORT_UNITS_PER_MILLISECOND,
    referenceId: bytes.toString('latin1', 12, 16),
    reference: bytes.readBigUInt64BE(16),
    origin: bytes.readBigUInt64BE(24),
    receive: bytes.readBigUInt64BE(32),
    transmit: bytes.readBigUInt64BE(40),
  };
}

export function toNtpTimestamp(instant: number): bigint {
  const since1900 = BigInt(Math.round(instant) + SECONDS_FROM_1900_TO_1970 * SECOND);
  return BigInt.asUintN(64, ((since1900 << 32n) + 999n) / 1000n);
}

/** Unix milliseconds between 1970 and 2106. It needs no clock to tell the eras apart, so it also serves to set one. */
export function fromNtpTimestamp(timestamp: bigint): number {
  const seconds = (Number(timestamp >> 32n) - SECONDS_FROM_1900_TO_1970 + ERA_SECONDS) % ERA_SECONDS;
  return seconds * SECOND + Math.round((Number(BigInt.asUintN(32, timestamp)) * SECOND) / 2 ** 32);
}
