import { createReadStream, existsSync } from 'node:fs';
import { causeOf, InputError } from '../../base/rejection.ts';
import { MAX_LINE_LENGTH } from '../../protocol/wmbus/lines.ts';
import type { Terminal } from '../terminal.ts';

const TELEGRAM_TEXT = /^(?:[\s:,_-]|0x|[0-9a-f])+$|^[TCS][12];|telegram=\|/i;

/** The lines of the arguments, of a file or of standard input, a batch at a time as they arrive. */
export async function* inputLines(words: readonly string[], terminal: Terminal): AsyncGenerator<string[]> {
  const source = words.join(' ');
  if (source === '-') yield* linesOf(terminal.streams.stdin());
  else if (!existsSync(source) && TELEGRAM_TEXT.test(source)) yield source.split(/\r?\n/);
  else yield* linesOf(fileChunks(source));
}

async function* fileChunks(file: string): AsyncGenerator<Buffer> {
  if (!existsSync(file)) {
    const message = 'there is no such file, and this is not a telegram in hex either';
    throw new InputError('file.unreadable', message, { position: { file } });
  }
  try {
    yield* createReadStream(file);
  } catch (error) {
    throw new InputError('file.unreadable', causeOf(error), { position: { file } });
  }
}

/** Of an overlong line only enough is kept for the parser to refuse it. */
async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  let unfinished = '';
  let afterReturn = false;
  for await (const text of textOf(chunks)) {
    const lines = (unfinished + (afterReturn ? text.replace(/^\n/, '') : text)).split(/\r\n?|\n/);
    afterReturn = text.endsWith('\r');
    unfinished = (lines.pop() ?? '').slice(0, MAX_LINE_LENGTH + 1);
    yield lines;
  }
  if (unfinished) yield [unfinished];
}

/** Telegrams are ASCII, so only UTF-16 has to be told apart: another code page can show in comments alone. */
async function* textOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let start = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (decoder) {
      yield decoder.decode(chunk, { stream: true });
      continue;
    }
    start = Buffer.concat([start, chunk]);
    if (start.length < 2) continue;
    decoder = new TextDecoder(encodingOf(start));
    yield decoder.decode(start, { stream: true });
  }
  yield decoder ? decoder.decode() : start.toString();
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? 'utf-16be' : 'utf-8';
}
