import { InputError } from '../base/rejection.ts';

const WORD = /(?:[^\s"']|"[^"]*"|'[^']*')+/g;

/** Splits a typed line into words. Quotes group; nothing else is special, since no shell ever sees it. */
export function wordsOf(line: string): string[] {
  if (line.replace(WORD, '').trim() !== '') throw new InputError('training.quote', 'a quotation mark is not closed');
  return (line.match(WORD) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}
