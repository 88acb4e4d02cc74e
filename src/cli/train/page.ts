import { printable } from '../../base/text.ts';
import type { Language, Text } from '../../training/text.ts';
import type { Terminal } from '../terminal.ts';
import { WORDS, type Words } from './words.ts';

const WIDTH = 80;
const LONGEST_LINE = 2000;

/** Prints a trainee's texts in one language, or a value as JSON. A trainer's text cannot steer the terminal. */
export class Page {
  readonly language: Language;
  readonly words: Words;
  readonly #terminal: Terminal;

  constructor(terminal: Terminal, language: Language) {
    this.#terminal = terminal;
    this.language = language;
    this.words = WORDS[language];
  }

  line(text = ''): void {
    this.#terminal.print(printable(text, LONGEST_LINE).trimEnd());
  }

  /** Wraps each line, and never within `code`. What follows the first line is indented as deep as `lead` is long. */
  prose(text: Text | string, lead = ''): void {
    const lines = (typeof text === 'string' ? text : text[this.language])
      .split('\n')
      .flatMap((line) => wrapped(line, WIDTH - lead.length));
    for (const [index, line] of lines.entries()) this.line(`${index === 0 ? lead : ' '.repeat(lead.length)}${line}`);
  }

  table(rows: readonly (readonly (string | number)[])[]): void {
    const width = (column: number): number => Math.max(...rows.map((row) => String(row[column]).length));
    for (const row of rows) this.line(row.map((cell, column) => String(cell).padEnd(width(column))).join('  '));
  }

  /** With each text in the page's language. */
  json(value: unknown): void {
    const isText = (item: unknown): item is Text => typeof item === 'object' && item !== null && 'en' in item;
    this.#terminal.print(JSON.stringify(value, (_key, item: unknown) => (isText(item) ? item[this.language] : item)));
  }
}

function wrapped(line: string, width: number): string[] {
  const hanging = line.startsWith('- ') ? '  ' : '';
  const lines = [];
  let current = '';
  for (const word of line.match(/(?:`[^`]*`|\S)+/g) ?? []) {
    if (current === '') current = word;
    else if (current.length + word.length < width) current += ` ${word}`;
    else {
      lines.push(current);
      current = `${hanging}${word}`;
    }
  }
  return [...lines, current];
}
