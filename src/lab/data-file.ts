import { dirname, resolve } from 'node:path';
import {
  type Document,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isScalar,
  LineCounter,
  type Node,
  parseDocument,
  visit,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import type { z } from 'zod';
import { readUserFile, readUserText } from '../base/files.ts';
import { attempt, causeOf, type FilePosition, InputError, Rejection } from '../base/rejection.ts';
import { decodeText } from '../base/text.ts';
import { toPem } from '../pki/pem.ts';
import { fieldName, type Path } from '../protocol/profiles/complaints.ts';
import { checkAgainst, THOUSANDS_OR_DECIMALS } from './schema-errors.ts';

export const LARGEST_DATA_FILE = 2 << 20;
const DEEPEST = 32;
/** The parser looks through all of them to resolve each alias. */
const MOST_ANCHORS_AND_ALIASES = 10_000;

/** What a line that the parser stumbles over often has in it. The parser's own words for these help nobody. */
const SLIPS: readonly (readonly [sign: RegExp, cause: string])[] = [
  [/^\s*```/, 'take out the lines with ```, which belong to Markdown'],
  [/^\s*\/[/*]/, 'JSON has no comments, and those of YAML start with #'],
  [/\u00a0/, 'this line has a no-break space, as text from a web page does; type a plain one'],
  [/\[[\da-f:]+\]:\d+(?![\d"'])/i, 'put an IPv6 address in quotes, such as "[::1]:7100"'],
];

export interface DataFile<T> {
  readonly value: T;
  /** Where a field such as `profiles[2].meters` stands in the file. */
  locate(field: string): FilePosition;
}

type Refuse = (node: Node, code: string, message: string) => never;

/** Reads a user's YAML or JSON file. Its errors name the file, the line, the field and what is allowed. */
export function readDataFile<T>(file: string, schema: z.ZodType<T>): DataFile<T> {
  return readDataText(readUserText(file, LARGEST_DATA_FILE), schema, file);
}

/** Only text that comes from a `file` may name other files, which are then found beside it. */
export function readDataText<T>(text: string, schema: z.ZodType<T>, file?: string): DataFile<T> {
  const lines = new LineCounter();
  // The parser's own search for a repeated field takes quadratic time.
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false, merge: true, uniqueKeys: false });
  const at = (offset: number, field?: string): FilePosition => {
    const { line, col: column } = lines.linePos(offset);
    return { file, line, column, ...(field && { field }) };
  };
  const locate = (path: Path): FilePosition => at(offsetOf(document, path), fieldName(path));

  const [problem] = [...document.errors, ...document.warnings];
  if (problem) {
    const position = at(problem.pos[0]);
    const cause = syntaxCause(problem, text.split('\n')[(position.line ?? 1) - 1] ?? '');
    throw new InputError('file.syntax', `this is not valid YAML or JSON: ${cause}`, { position });
  }
  if (document.contents === null) throw new InputError('file.empty', 'the file is empty', { position: { file } });
  const refuse: Refuse = (node, code, message) => {
    throw new InputError(code, message, { position: at(node.range?.[0] ?? 0) });
  };
  checkShape(document, refuse);
  keepDigitsAsWritten(document, refuse, { json: text.trimStart().startsWith('{') });
  const written = plainValue(document, file);
  const resolved = file === undefined ? written : withNamedFiles(written, [], dirname(file), locate);
  return {
    value: checkAgainst(schema, resolved, locate),
    locate: (field) =>
      locate((field.match(/[^.[\]]+/g) ?? []).map((step) => (/^\d+$/.test(step) ? Number(step) : step))),
  };
}

function syntaxCause({ code, message }: YAMLError, line: string): string {
  if (code === 'MULTIPLE_DOCS') return 'a second document starts here; put everything into one';
  if (code === 'RESOURCE_EXHAUSTION') return `it is nested over ${DEEPEST} levels deep`;
  return SLIPS.find(([sign]) => sign.test(line))?.[1] ?? message;
}

function checkShape(document: Document, refuse: Refuse): void {
  let references = 0;
  visit(document, (_key, node, ancestors) => {
    if (!isNode(node)) return;
    if (ancestors.length > 2 * DEEPEST) refuse(node, 'file.too-deep', `the file is nested over ${DEEPEST} levels deep`);
    if ((isAlias(node) || node.anchor) && ++references > MOST_ANCHORS_AND_ALIASES)
      refuse(node, 'file.too-large', `the file has over ${MOST_ANCHORS_AND_ALIASES} anchors and aliases`);
    if (isMap(node)) checkFieldNames(node, refuse);
  });
}

function checkFieldNames({ items }: YAMLMap, refuse: Refuse): void {
  const names = new Set<unknown>();
  for (const key of items.map((pair) => pair.key).filter(isNode)) {
    if (!isScalar(key) || key.value instanceof Object) refuse(key, 'file.syntax', "a field's name must be a word");
    if (names.has(key.value)) refuse(key, 'file.syntax', 'this is not valid YAML or JSON: this field is given twice');
    names.add(key.value);
  }
}

/** YAML would read a key such as 00112233… or an id such as 1E10… as a number, and lose digits. */
function keepDigitsAsWritten(document: Document, refuse: Refuse, { json }: { json: boolean }): void {
  visit(document, {
    Scalar(_key, node) {
      const { source, value } = node;
      if (typeof value !== 'number' || !source) return;
      if (!json && THOUSANDS_OR_DECIMALS.test(source)) {
        const message = `${source} can be read in two ways: write ${source.replace('.', '')} or ${value}`;
        refuse(node, 'file.ambiguous-number', message);
      }
      if (!Number.isFinite(value) || /^0[\dxo]|e|.{16}/i.test(source)) node.value = source;
    },
  });
}

function plainValue(document: Document, file: string | undefined): unknown {
  try {
    // The round trip refuses an alias that contains itself.
    return JSON.parse(JSON.stringify(document.toJS({ maxAliasCount: 1000 })));
  } catch (error) {
    throw new InputError('file.syntax', `its aliases cannot be resolved: ${causeOf(error).split('\n')[0]}`, {
      position: { file },
    });
  }
}

/** Puts certificates and CRLs in the place of their files' names, and makes the path of a load table absolute. */
function withNamedFiles(value: unknown, path: Path, directory: string, locate: (path: Path) => FilePosition): unknown {
  const below = (item: unknown, step: string | number): unknown =>
    withNamedFiles(item, [...path, step], directory, locate);
  if (Array.isArray(value)) return value.map(below);
  if (typeof value === 'object' && value !== null) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, below(item, key)]));
  }
  if (typeof value !== 'string' || value.includes('-----BEGIN')) return value;
  const field = path.at(-1);
  if (field === 'csv') return resolve(directory, value);
  if (field !== 'certificate' && field !== 'crl' && path.at(-2) !== 'certificates') return value;
  const pem = attempt(() => readPem(resolve(directory, value), field === 'crl' ? 'X509 CRL' : 'CERTIFICATE'));
  if (pem instanceof Rejection) throw new InputError(pem.code, `${value}: ${pem.message}`, { position: locate(path) });
  return pem;
}

/** Takes the first block of its kind and nothing else, so that a key in the same file stays there. */
function readPem(file: string, label: 'CERTIFICATE' | 'X509 CRL'): string {
  const bytes = readUserFile(file, LARGEST_DATA_FILE);
  if (bytes[0] === 0x30 && (bytes[1] ?? 0) > 0x80) return toPem(label, bytes);
  const block = new RegExp(`-----BEGIN ${label}-----[^-]+-----END ${label}-----`).exec(decodeText(bytes, file))?.[0];
  if (!block) throw new InputError('file.no-pem', `it has no "BEGIN ${label}" block`);
  return `${block}\n`;
}

/** Of the deepest part of `path` that the file has; for a field, that of its name. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    if (!isCollection(node)) break;
    const key = isMap(node)
      ? node.items.find((pair) => isScalar(pair.key) && String(pair.key.value) === String(step))?.key
      : undefined;
    node = node.get(step, true);
    const found = key ?? node;
    if (isNode(found)) offset = found.range?.[0] ?? offset;
  }
  return offset;
}
