import { attempt, Rejection } from '../../base/rejection.ts';
import { crcX25, formatCrc } from './crc.ts';

// HDLC frame format type 3 (ISO 13239, annex H.4): no stuffing, so a frame is cut by its length field.

export const FLAG = 0x7e;
/** The longest information field between two-byte addresses (detail specification 8.1). */
export const MAX_INFORMATION = 2034;
const MAX_LENGTH = 0x7ff;
const SHORTEST_LENGTH = 7;

/** Control bytes without the poll/final bit and sequence numbers. */
const CONTROL = {
  I: 0x00,
  RR: 0x01,
  RNR: 0x05,
  REJ: 0x09,
  SREJ: 0x0d,
  UI: 0x03,
  DM: 0x0f,
  DISC: 0x43,
  UA: 0x63,
  SNRM: 0x83,
  FRMR: 0x87,
} as const;
const POLL_FINAL = 0x10;

export type FrameType = keyof typeof CONTROL;
const TYPES = new Map<number, FrameType>(Object.entries(CONTROL).map(([type, bits]) => [bits, type as FrameType]));

/** What a frame says, whoever it is for. */
export interface FrameContent {
  readonly type: FrameType;
  /** Poll in a command, final in a response. */
  readonly pollFinal: boolean;
  /** N(S), in I frames. */
  readonly sendSequence?: number;
  /** N(R), in I and supervisory frames. */
  readonly receiveSequence?: number;
  /** The message goes on in the next frame. */
  readonly segmented?: boolean;
  readonly information?: Buffer;
}

export interface Frame extends FrameContent {
  /** Seven bits for each address byte. */
  readonly destination: readonly number[];
  readonly source: readonly number[];
}

export function encodeFrame(frame: Frame): Buffer {
  const { destination, source, information } = frame;
  const header = 2 + destination.length + source.length + 1;
  const length = header + 2 + (information?.length ? information.length + 2 : 0);
  if (length > MAX_LENGTH) throw new RangeError(`a frame of ${length} bytes does not fit the length field`);
  const bytes = Buffer.allocUnsafe(length + 2);
  bytes[0] = FLAG;
  bytes.writeUInt16BE(0xa000 | (frame.segmented ? 0x800 : 0) | length, 1);
  writeAddress(bytes, 3, destination);
  writeAddress(bytes, 3 + destination.length, source);
  const sequences = ((frame.receiveSequence ?? 0) << 5) | ((frame.sendSequence ?? 0) << 1);
  bytes[header] = CONTROL[frame.type] | (frame.pollFinal ? POLL_FINAL : 0) | sequences;
  bytes.writeUInt16LE(crcX25(bytes, 1, header + 1), header + 1);
  if (information?.length) {
    bytes.set(information, header + 3);
    bytes.writeUInt16LE(crcX25(bytes, 1, length - 1), length - 1);
  }
  bytes[length + 1] = FLAG;
  return bytes;
}

function writeAddress(bytes: Buffer, at: number, address: readonly number[]): void {
  for (const [index, part] of address.entries()) bytes[at + index] = (part << 1) | Number(index === address.length - 1);
}

export function truncatedFrame(offset: number): Rejection {
  return new Rejection('hdlc.truncated', 'the bytes end before the length that the frame announces', { offset });
}

/** The frame whose opening flag is at `at`, or `undefined` if more bytes are needed to tell. */
export function readFrame(bytes: Buffer, at: number): { frame: Frame; end: number } | Rejection | undefined {
  return attempt(() => {
    const header = readHeader(bytes, at);
    if (!header || bytes.length < header.end) return undefined;
    const { destination, source, controlAt, end } = header;
    const information = end - 1 > controlAt + 3 ? bytes.subarray(controlAt + 3, end - 3) : undefined;
    if (information) requireChecksum(bytes, at + 1, end - 3, 'fcs');
    if (bytes[end - 1] !== FLAG) {
      throw new Rejection('hdlc.flag', 'the closing flag 7E is not where the length puts it', { offset: end - 1 });
    }
    const control = bytes.readUInt8(controlAt);
    const frame: Frame = {
      destination,
      source,
      type: typeOf(control, controlAt),
      pollFinal: (control & POLL_FINAL) !== 0,
      sendSequence: control & 1 ? undefined : (control >> 1) & 7,
      receiveSequence: (control & 3) === 3 ? undefined : control >> 5,
      segmented: (bytes.readUInt8(at + 1) & 0x08) !== 0,
      information,
    };
    return { frame, end };
  });
}

interface Header extends Pick<Frame, 'destination' | 'source'> {
  readonly controlAt: number;
  readonly end: number;
}

/** The header is checked before its length is believed, so noise cannot make a reader wait for a long frame. */
function readHeader(bytes: Buffer, at: number): Header | undefined {
  if (bytes[at] !== FLAG) throw new Rejection('hdlc.noise', 'bytes outside a frame: it opens with 7E', { offset: at });
  if (bytes.length < at + 3) return undefined;
  const format = bytes.readUInt16BE(at + 1);
  if (format >> 12 !== 0xa) {
    throw new Rejection('hdlc.format', 'the format field must start with the bits 1010 of type 3', { offset: at + 1 });
  }
  const destination = readAddress(bytes, at + 3);
  const source = destination && readAddress(bytes, at + 3 + destination.length);
  if (!destination || !source) return undefined;
  const controlAt = at + 3 + destination.length + source.length;
  if (bytes.length < controlAt + 3) return undefined;
  requireChecksum(bytes, at + 1, controlAt + 1, 'hcs');
  const length = format & MAX_LENGTH;
  const afterHeader = at + length - controlAt - 2;
  if (length < SHORTEST_LENGTH || (afterHeader !== 0 && afterHeader < 3)) {
    const message = `the length ${length} does not fit the header: it counts every byte between the flags`;
    throw new Rejection('hdlc.length', message, { offset: at + 1 });
  }
  return { destination, source, controlAt, end: at + length + 2 };
}

function readAddress(bytes: Buffer, from: number): number[] | undefined {
  const address: number[] = [];
  for (let at = from; at < from + 4; at++) {
    const byte = bytes[at];
    if (byte === undefined) return undefined;
    address.push(byte >> 1);
    if (byte & 1 && address.length !== 3) return address;
    if (byte & 1) break;
  }
  const message = 'an address has 1, 2 or 4 bytes, and only its last byte has the low bit set';
  throw new Rejection('hdlc.address', message, { offset: from });
}

function requireChecksum(bytes: Buffer, from: number, at: number, field: 'hcs' | 'fcs'): void {
  const sent = bytes.readUInt16LE(at);
  const computed = crcX25(bytes, from, at);
  if (sent === computed) return;
  const swapped = bytes.readUInt16BE(at) === computed;
  const rule = swapped ? 'send the low byte first' : 'it is CRC-16/X-25 from the format field on, low byte first';
  const message = `the ${field.toUpperCase()} is ${formatCrc(sent)}, not ${formatCrc(computed)}: ${rule}`;
  throw new Rejection(`hdlc.${field}`, message, { offset: at });
}

function typeOf(control: number, offset: number): FrameType {
  if ((control & 1) === 0) return 'I';
  const type = TYPES.get(control & 2 ? control & ~POLL_FINAL : control & 0x0f);
  if (type) return type;
  const message = `the control byte ${control.toString(16).toUpperCase()} is no frame of normal response mode`;
  throw new Rejection('hdlc.control', message, { offset });
}
