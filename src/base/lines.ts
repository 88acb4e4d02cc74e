import type { Readable } from 'node:stream';

/** Hands over each line of a stream, the last also without a line end. A longer one than `limit` is cut to one more. */
export function readLines(stream: Readable, limit: number, accept: (line: string) => void): void {
  let rest = '';
  stream.setEncoding('utf8');
  stream.on('data', (chunk: string) => {
    const lines = (rest + chunk).split(/\r\n?|\n/);
    rest = (lines.pop() ?? '').slice(0, limit + 1);
    for (const line of lines) if (line) accept(line.slice(0, limit + 1));
  });
  stream.once('end', () => rest && accept(rest));
}
