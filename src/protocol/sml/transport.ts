import { attempt, Rejection } from '../../base/rejection.ts';
import { crcX25, formatCrc } from '../hdlc/crc.ts';
import { decodeMessages } from './decode.ts';
import { encodeMessages } from './encode.ts';
import type { SmlMessage } from './messages.ts';
import { isHolleyCrc } from './quirks.ts';

// SML transport protocol, version 1.

const MAX_FILE_SIZE = 65_536;
/** Start sequences that a file may carry as escaped data. Each is tried as a start if the file is refused. */
const MAX_QUOTED_STARTS = 8;

const ESC = 0x1b;
const ESCAPE = Buffer.alloc(4, ESC);
const START = Buffer.from('1B1B1B1B01010101', 'hex');
const END_MARK = 0x1a;
const TRAILER = 8;

/** A run of bytes in a capture: a file with its messages, or something refused. */
export type Stretch = { readonly offset: number; readonly length: number } & (
  | { readonly messages: readonly SmlMessage[]; readonly refusal?: undefined }
  | { readonly refusal: Rejection }
);

export function encodeFile(messages: readonly SmlMessage[]): Buffer {
  const content = encodeMessages(messages);
  const parts: Buffer[] = [START];
  let from = 0;
  for (let at = content.indexOf(ESCAPE); at >= 0; at = content.indexOf(ESCAPE, from)) {
    parts.push(content.subarray(from, at + 4), ESCAPE);
    from = at + 4;
  }
  const padding = -content.length & 3;
  const file = Buffer.concat([...parts, content.subarray(from), Buffer.alloc(padding + TRAILER)]);
  file.set([ESC, ESC, ESC, ESC, END_MARK, padding], file.length - TRAILER);
  file.writeUInt16LE(crcX25(file, 0, file.length - 2), file.length - 2);
  return file;
}

/** Reads bytes that hold exactly one file. */
export function decodeFile(bytes: Buffer): readonly SmlMessage[] {
  const stretch = readStretch(bytes, 0);
  if (stretch.refusal) throw stretch.refusal;
  if (stretch.length === bytes.length) return stretch.messages;
  throw new Rejection('sml.trailing', 'more bytes follow the end of the file', { offset: stretch.length });
}

/** Cuts a capture into files and refused stretches. Every byte belongs to exactly one of them. */
export function* scanFiles(bytes: Buffer): Generator<Stretch> {
  for (let offset = 0; offset < bytes.length; ) {
    const stretch = readStretch(bytes, offset);
    yield stretch;
    offset += stretch.length;
  }
}

/** Gathers files from a byte stream that arrives in pieces. */
export class FileCollector {
  #pending: Buffer | undefined;

  /** The files that `chunk` completes, each with its bytes. */
  push(chunk: Buffer): (Stretch & { readonly bytes: Buffer })[] {
    const bytes = this.#pending ? Buffer.concat([this.#pending, chunk]) : chunk;
    this.#pending = undefined;
    const stretches = [];
    for (const stretch of scanFiles(bytes)) {
      const { offset, length, refusal } = stretch;
      if (refusal?.code === 'sml.truncated') {
        this.#pending = bytes.subarray(offset);
        break;
      }
      stretches.push({ ...stretch, bytes: bytes.subarray(offset, offset + length) });
    }
    return stretches;
  }
}

function readStretch(bytes: Buffer, offset: number): Stretch {
  if (!startsAt(bytes, offset)) return refuseStray(bytes, offset);
  const frame = findEnd(bytes, offset);
  if (frame instanceof Rejection) return { offset, length: nextStart(bytes, offset + 8) - offset, refusal: frame };
  const messages = attempt(() => openFile(bytes, offset, frame));
  if (!(messages instanceof Rejection)) return { offset, length: frame.end - offset, messages };
  // After lost bytes, what looked like the end of this file may be the start of the next.
  const end = messages.code === 'sml.transport-crc' ? nextStart(bytes, offset + 8, frame.end) : frame.end;
  return { offset, length: end - offset, refusal: messages };
}

function refuseStray(bytes: Buffer, offset: number): Stretch {
  const length = nextStart(bytes, offset) - offset;
  if (offset + length === bytes.length && START.subarray(0, length).equals(bytes.subarray(offset))) {
    return { offset, length, refusal: truncated(offset) };
  }
  const message = `${length} bytes belong to no file: a file starts with 1B1B1B1B 01010101`;
  return { offset, length, refusal: new Rejection('sml.no-start', message, { offset }) };
}

interface FileFrame {
  readonly end: number;
  /** Where escape sequences stand doubled. */
  readonly escapes: readonly number[];
}

/** Meters differ on whether an escape sequence off a four-byte boundary is doubled, so a single one counts as data. */
function findEnd(bytes: Buffer, offset: number): FileFrame | Rejection {
  const limit = Math.min(bytes.length, offset + MAX_FILE_SIZE) - TRAILER;
  const escapes: number[] = [];
  let quotedStarts = 0;
  for (let at = nextEscape(bytes, offset + 8, limit); at >= 0; at = nextEscape(bytes, at + 1, limit)) {
    if (bytes[at + 4] === END_MARK) return { end: at + TRAILER, escapes };
    if (startsAt(bytes, at) || (startsAt(bytes, at + 4) && ++quotedStarts > MAX_QUOTED_STARTS)) {
      const message = 'the next file starts before this one has ended: bytes were lost on the line';
      return new Rejection('sml.no-end', message, { offset });
    }
    if (escapeAt(bytes, at + 4)) {
      escapes.push(at);
      at += 7;
    }
  }
  if (bytes.length - offset < MAX_FILE_SIZE) return truncated(offset);
  return new Rejection('sml.too-large', `the file does not end within the limit of ${MAX_FILE_SIZE} bytes`, { offset });
}

function openFile(bytes: Buffer, offset: number, { end, escapes }: FileFrame): SmlMessage[] {
  const sent = bytes.readUInt16LE(end - 2);
  const computed = crcX25(bytes, offset, end - 2);
  const misaligned = (end - offset) % 4 !== 0;
  if (sent !== computed && !isHolleyCrc(sent, bytes, offset, end - 2, bytes.subarray(offset, end))) {
    const cause = misaligned
      ? 'the length is no multiple of 4, so bytes were lost on the line'
      : 'it is CRC-16/X-25 from the start sequence through the pad count, low byte first';
    const message = `the transport CRC is ${formatCrc(sent)}, not ${formatCrc(computed)}: ${cause}`;
    throw new Rejection('sml.transport-crc', message, { offset });
  }
  const padding = bytes.readUInt8(end - 3);
  if (padding > 3 || misaligned) {
    const message = `the file has ${end - offset} bytes, ${padding} of them padding; pad it to a multiple of 4 with 0 to 3`;
    throw new Rejection('sml.padding', message, { offset: end - 3 });
  }
  if (escapes.length === 0) return decodeMessages(bytes, offset + 8, end - TRAILER);
  return decodeEscaped(bytes, offset + 8, end - TRAILER, escapes);
}

function decodeEscaped(bytes: Buffer, from: number, to: number, escapes: readonly number[]): SmlMessage[] {
  const starts = [from, ...escapes.map((at) => at + 4)];
  const messages = attempt(() =>
    decodeMessages(Buffer.concat(starts.map((start, index) => bytes.subarray(start, escapes[index] ?? to)))),
  );
  if (!(messages instanceof Rejection)) return messages;
  const offset = escapes.reduce((place, at) => (at < place ? place + 4 : place), from + (messages.offset ?? 0));
  throw new Rejection(messages.code, messages.message, { offset });
}

function truncated(offset: number): Rejection {
  return new Rejection('sml.truncated', 'the input ends before the file does', { offset });
}

/** The first escape sequence from `from` to `last`. Any four bytes in a row hold one of the bytes that this looks at. */
function nextEscape(bytes: Buffer, from: number, last: number): number {
  for (let probe = from + 3; probe <= last + 3; probe += 4) {
    if (bytes[probe] !== ESC) continue;
    for (let at = probe - 3; at <= probe && at <= last; at++) if (escapeAt(bytes, at)) return at;
  }
  return -1;
}

function nextStart(bytes: Buffer, from: number, end: number = bytes.length): number {
  const at = bytes.subarray(0, end + START.length - 1).indexOf(START, from);
  return at < 0 ? end : at;
}

function escapeAt(bytes: Buffer, at: number): boolean {
  return bytes[at] === ESC && bytes[at + 1] === ESC && bytes[at + 2] === ESC && bytes[at + 3] === ESC;
}

function startsAt(bytes: Buffer, at: number): boolean {
  return at + 8 <= bytes.length && escapeAt(bytes, at) && bytes.readUInt32BE(at + 4) === 0x01010101;
}
