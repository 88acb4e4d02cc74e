import { Rejection } from '../../base/rejection.ts';

/** How bytes carry link CRCs (EN 13757-4): frame format A, frame format B, or removed by the receiver. */
export type FrameFormat = 'a' | 'b' | 'none';

const LINK_HEADER = 10;
const BLOCK_A = 16;
const FIRST_BLOCK_B = 126;
const CRC = 2;

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? (crc << 1) ^ 0x3d65 : crc << 1;
  return crc;
});

/** CRC-16/EN-13757. */
export function linkCrc(bytes: Uint8Array, from = 0, to = bytes.length): number {
  let crc = 0;
  for (let at = from; at < to; at++) crc = ((crc << 8) & 0xffff) ^ (CRC_TABLE[(crc >> 8) ^ (bytes[at] ?? 0)] ?? 0);
  return crc ^ 0xffff;
}

/** The frame as it goes on air, from a telegram without CRCs. */
export function addCrcs(telegram: Buffer, format: FrameFormat): Buffer {
  if (format === 'none') return telegram;
  const blocks = blockLengths(telegram.length, format);
  const frame = Buffer.alloc(telegram.length + blocks.length * CRC);
  if (format === 'b' && frame.length > 256) {
    throw new Rejection('wmbus.too-long', `a format B frame holds 256 bytes, and this one needs ${frame.length}`);
  }
  let from = 0;
  let to = 0;
  for (const length of blocks) {
    telegram.copy(frame, to, from, from + length);
    if (format === 'b' && to === 0) frame[0] = frame.length - 1;
    to = frame.writeUInt16BE(linkCrc(frame, to, to + length), to + length);
    from += length;
  }
  return frame;
}

/** Checks the length and every CRC of a frame. The result has no CRCs, and an L field that counts none. */
export function stripCrcs(frame: Buffer, format: FrameFormat): Buffer {
  requireLength(frame, format);
  if (format === 'none') return frame;
  const crcsInB = frame.length > FIRST_BLOCK_B + CRC ? 2 : 1;
  const size = format === 'a' ? frame.readUInt8(0) + 1 : frame.length - crcsInB * CRC;
  const telegram = Buffer.allocUnsafe(size);
  let from = 0;
  let to = 0;
  for (const length of blockLengths(size, format)) {
    requireCrc(frame, from, from + length, format);
    to += frame.copy(telegram, to, from, from + length);
    from += length + CRC;
  }
  if (from !== frame.length) throw lengthRefusal(`no format B frame has ${frame.length} bytes`);
  telegram[0] = size - 1;
  return telegram;
}

/** Format A shows in the length. Format B shows only in a valid CRC, which one bare telegram in 65,536 has by chance. */
export function guessFormat(frame: Buffer): FrameFormat {
  const announced = frame[0] ?? 0;
  if (frame.length === lengthInFormatA(announced)) return 'a';
  if (frame.length !== announced + 1 || frame.length < LINK_HEADER + CRC) return 'none';
  const end = Math.min(frame.length - CRC, FIRST_BLOCK_B);
  return linkCrc(frame, 0, end) === frame.readUInt16BE(end) ? 'b' : 'none';
}

/** Where a byte of the telegram stands in the frame that carried it. */
export function offsetInFrame(offset: number, format: FrameFormat): number {
  if (format === 'a' && offset >= LINK_HEADER) return offset + CRC * (1 + Math.floor((offset - LINK_HEADER) / BLOCK_A));
  return format === 'b' && offset >= FIRST_BLOCK_B ? offset + CRC : offset;
}

function blockLengths(size: number, format: 'a' | 'b'): number[] {
  if (format === 'b') return size > FIRST_BLOCK_B ? [FIRST_BLOCK_B, size - FIRST_BLOCK_B] : [size];
  const lengths = [Math.min(size, LINK_HEADER)];
  for (let rest = size - LINK_HEADER; rest > 0; rest -= BLOCK_A) lengths.push(Math.min(rest, BLOCK_A));
  return lengths;
}

function lengthInFormatA(announced: number): number {
  return announced + 1 + CRC * (1 + Math.ceil((announced + 1 - LINK_HEADER) / BLOCK_A));
}

function requireLength(frame: Buffer, format: FrameFormat): void {
  if (frame.length < LINK_HEADER) {
    throw lengthRefusal(`a telegram has at least ${LINK_HEADER} bytes, and this one has ${frame.length}`);
  }
  const announced = frame.readUInt8(0);
  const expected = format === 'a' ? lengthInFormatA(announced) : announced + 1;
  if (frame.length === expected) return;
  let hint = frame.length < expected ? 'It is cut short' : 'Something follows it, such as a signal strength';
  if (frame.length === lengthInFormatA(announced)) hint = 'The link CRCs of frame format A seem to be left in';
  if (frame.length === announced + 1) hint = 'It is not in frame format A';
  throw lengthRefusal(`the L field asks for ${expected} bytes in all, but the telegram has ${frame.length}. ${hint}`);
}

function lengthRefusal(message: string): Rejection {
  return new Rejection('wmbus.length', message, { offset: 0 });
}

function requireCrc(frame: Buffer, from: number, to: number, format: FrameFormat): void {
  const [sent, computed] = [frame.readUInt16BE(to), linkCrc(frame, from, to)];
  if (sent === computed) return;
  const hex = (crc: number): string => crc.toString(16).toUpperCase().padStart(4, '0');
  const message = `the format ${format.toUpperCase()} CRC over bytes ${from} to ${to - 1} is ${hex(sent)} but should be ${hex(computed)}, high byte first`;
  throw new Rejection('wmbus.crc', message, { offset: to });
}
