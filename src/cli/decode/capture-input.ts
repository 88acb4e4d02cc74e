import { existsSync } from 'node:fs';
import { parseHex } from '../../base/bytes.ts';
import { readUserFile } from '../../base/files.ts';
import { attempt, InputError, Rejection } from '../../base/rejection.ts';
import { decodeText } from '../../base/text.ts';
import type { Terminal } from '../terminal.ts';
import { readStandardInput } from './signed-input.ts';

const MAX_CAPTURE_BYTES = 64 << 20;
const HEX_ARGUMENT = /^[\s\da-fx:,_-]{12,}$/i;
/** How a line starts in the output of xxd, and in that of `hexdump -C`, `od -Ax -tx1` or Wireshark. */
const DUMP_LINE = /^([0-9a-f]{4,8})(?::\s+(?=[0-9a-f]{2})|\s+(?=[0-9a-f]{2}(?:\s|$))|$)/i;

/** A stream of bytes from a file, from standard input (`-`) or from the argument itself: binary, hex or a hex dump. */
export async function readCapture(source: string, terminal: Terminal): Promise<Buffer> {
  if (HEX_ARGUMENT.test(source) && !existsSync(source)) return parseHex(source, 'the argument');
  const file = source === '-' ? 'standard input' : source;
  const bytes =
    source === '-' ? await readStandardInput(terminal, MAX_CAPTURE_BYTES) : readUserFile(source, MAX_CAPTURE_BYTES);
  const text = asText(bytes);
  const capture = text === undefined ? bytes : fromText(text, file);
  if (capture.length === 0) throw new InputError('file.empty', 'there is nothing to decode', { position: { file } });
  return capture;
}

/** Frames and files are full of control characters, and hex text is nearly all ASCII. */
function asText(bytes: Buffer): string | undefined {
  const text = attempt(() => decodeText(bytes));
  if (text instanceof Rejection) return undefined;
  const sample = text.slice(0, 4096).replaceAll('\x1a', '');
  const foreign = sample.match(/[^\s -~]/g)?.length ?? 0;
  return /[^\P{Cc}\s]/u.test(sample) || foreign > sample.length / 8 ? undefined : text;
}

function fromText(text: string, file: string): Buffer {
  const lines = text.split('\n').map((line) => line.replaceAll('\x1a', '').trim());
  const dump = /^0+$/.test(DUMP_LINE.exec(lines.find(isContent) ?? '')?.[1] ?? '');
  const parts: Buffer[] = [];
  let length = 0;
  for (const [index, line] of lines.entries()) {
    if (!isContent(line)) continue;
    const bytes = attempt(() =>
      parseHex(dump ? dumpedBytes(line, length) : line.replace(/\s(#|\/\/).*/, ''), 'the line'),
    );
    if (bytes instanceof Rejection) {
      throw new InputError(bytes.code, bytes.message, { position: { file, line: index + 1 } });
    }
    parts.push(bytes);
    length += bytes.length;
  }
  return Buffer.concat(parts);
}

function isContent(line: string): boolean {
  return line !== '' && !line.startsWith('#') && !line.startsWith('//');
}

/** The hex between a dump's offset and its column of characters. The offsets prove that nothing was misread. */
function dumpedBytes(line: string, expected: number): string {
  const [start = '', offset = ''] = DUMP_LINE.exec(line) ?? [];
  const found = Number.parseInt(offset, 16);
  if (found !== expected && found !== 0) {
    const advice = 'Dump every line (hexdump -v), or give the binary file';
    throw new InputError('hex.dump', `the dump should go on at offset ${expected.toString(16)} here. ${advice}`);
  }
  const [hex = ''] = line.slice(start.length).split(start.includes(':') ? /\s{2}/ : /\s{3}|\s[|>]/);
  return hex;
}
