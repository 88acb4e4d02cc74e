import type { Direction, Field } from '../browser/contract/messages.ts';
import type { Message } from '../tap/message.ts';
import { RECORD } from '../tap/tls-records.ts';

export interface HttpText {
  readonly startLine: string;
  readonly headers: readonly Field[];
  readonly body: Buffer;
}

/** What one side said inside TLS, as far as it can be opened, and from at most `records` records. */
export function plaintext({ pieces, tls }: Message, direction: Direction, records = Infinity): Buffer {
  const opened: Buffer[] = [];
  for (const piece of pieces) {
    if (piece.direction !== direction || piece.type !== RECORD.application) continue;
    const text = opened.length < records ? tls?.open(piece) : undefined;
    if (!text) break;
    opened.push(text);
  }
  return Buffer.concat(opened);
}

export function readHttp(bytes: Buffer): HttpText | undefined {
  const end = bytes.indexOf('\r\n\r\n');
  const [startLine = '', ...lines] = bytes.toString('latin1', 0, Math.max(end, 0)).split('\r\n');
  if (!startLine.includes('HTTP/1.')) return undefined;
  const headers = lines.map((line) => ({ name: line.replace(/:.*/, ''), value: line.replace(/^[^:]*:\s*/, '') }));
  return { startLine, headers, body: bytes.subarray(end + 4) };
}

export function opposite(direction: Direction): Direction {
  return direction === 'in' ? 'out' : 'in';
}
