import { parseHex, toHex } from '../../base/bytes.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import type { FrameFormat } from './frame.ts';
import { readTelegram } from './telegram.ts';

export type LineStyle = 'hex' | 'rtl_wmbus' | 'wmbusmeters';

/** One line of a receiver's output. */
export interface ReceivedLine {
  readonly style: LineStyle;
  readonly bytes: Buffer;
  /** Set where the style of the line says whether it has link CRCs. */
  readonly format?: FrameFormat;
  /** In the receiver's own scale. */
  readonly rssi?: number;
}

/** The longest frame has 290 bytes; written as `0x44, ` each, it takes 1,740 characters. */
export const MAX_LINE_LENGTH = 4096;

/** Reads hex, an rtl_wmbus line or a wmbusmeters log line. A blank line or a comment gives `undefined`. */
export function parseLine(line: string): ReceivedLine | undefined {
  if (line.length > MAX_LINE_LENGTH) {
    throw new Rejection(
      'wmbus.line',
      `the line is over ${MAX_LINE_LENGTH} characters long. Put one telegram on each line`,
    );
  }
  if (/^(?:[0-9a-fA-F]{2})+$/.test(line)) return { style: 'hex', bytes: Buffer.from(line, 'hex') };
  const text = line.trim();
  if (/^(?:[\s,;]*$|#|\/\/)/.test(text)) return undefined;
  const logged = /telegram=\|([^+]*)\|/i.exec(text)?.[1];
  if (logged !== undefined) return { style: 'wmbusmeters', bytes: hexIn(logged.replace(/[|#_\s]/g, '')) };
  if (/^[TCS][12];/i.test(text)) return parseRtlWmbus(text);
  return { style: 'hex', bytes: hexIn(text.replace(/\s(?:#|\/\/).*/, '').replace(/^["']|["']?[,;]*$/g, '')) };
}

/** Writes a telegram as a receiver would. `time` is the instant of reception, which rtl_wmbus prints. */
export function formatLine(bytes: Buffer, style: LineStyle = 'hex', { time = 0, rssi = 100 } = {}): string {
  if (style === 'hex') return toHex(bytes);
  if (style === 'wmbusmeters') {
    const telegram = attempt(() => readTelegram(bytes));
    const split = (telegram instanceof Rejection ? undefined : telegram.transport?.bodyOffset) ?? bytes.length;
    return `telegram=|${toHex(bytes.subarray(0, split))}_${toHex(bytes.subarray(split))}|+0`;
  }
  const stamp = new Date(time).toISOString().replace('T', ' ').slice(0, -1);
  const id = toHex(Buffer.from(bytes.subarray(4, 8)).reverse());
  return `T1;1;1;${stamp};${rssi};${rssi};${id};0x${bytes.toString('hex')}`;
}

function parseRtlWmbus(text: string): ReceivedLine {
  const [, crcOk, , , strength, , , data] = text.split(';');
  if (data === undefined) {
    throw new Rejection(
      'wmbus.line',
      'an rtl_wmbus line has eight fields, the last being the telegram; this one has fewer',
    );
  }
  if (crcOk?.trim() !== '1') {
    throw new Rejection('wmbus.crc', 'the receiver reports a wrong link CRC: the telegram was damaged on air');
  }
  const rssi = Number.parseFloat(strength ?? '');
  return { style: 'rtl_wmbus', bytes: hexIn(data), format: 'none', ...(Number.isFinite(rssi) && { rssi }) };
}

function hexIn(text: string): Buffer {
  const bytes = attempt(() => parseHex(text, 'the line'));
  if (!(bytes instanceof Rejection)) return bytes;
  const cause = bytes.message.replace(/\p{C}/gu, '\uFFFD');
  throw new Rejection('wmbus.line', `${cause}. Expected a telegram in hex, or a line of rtl_wmbus or wmbusmeters`);
}
