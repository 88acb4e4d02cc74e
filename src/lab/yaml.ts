import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  Lexer,
  LineCounter,
  Parser,
  visit,
  type YAMLMap,
} from 'yaml';
import { causeOf, type FilePosition, InputError } from '../base/rejection.ts';
import { fieldName, type Path } from '../protocol/profiles/complaints.ts';
import { THOUSANDS_OR_DECIMALS } from './schema-errors.ts';

const DEEPEST = 32;
/** The parser looks through all of them to resolve each alias. */
const MOST_ANCHORS_AND_ALIASES = 10_000;
/** What all aliases together may stand for. A value counts as its text and `VALUE_BYTES`. */
const MOST_ALIASED_BYTES = 32 << 20;
const VALUE_BYTES = 32;

const NOT_VALID = 'this is not valid YAML or JSON';
const TOO_DEEP = `the file is nested over ${DEEPEST} levels deep`;

/** What a line that the parser stumbles over often has in it. The parser's own words for these help nobody. */
const SLIPS: readonly (readonly [sign: RegExp, cause: string])[] = [
  [/^\s*```/, 'take out the lines with ```, which belong to Markdown'],
  [/^\s*\/[/*]/, 'JSON has no comments, and those of YAML start with #'],
  [/\u00a0/, 'this line has a no-break space, as text from a web page does; type a plain one'],
  [/\[[\da-f:]+\]:\d+(?![\d"'])/i, 'put an IPv6 address in quotes, such as "[::1]:7100"'],
];

export interface Written {
  /** Plain JSON. */
  readonly value: unknown;
  locate(path: Path): FilePosition;
}

interface Extent {
  readonly bytes: number;
  readonly depth: number;
}

const NOTHING: Extent = { bytes: 0, depth: 0 };
const UNFINISHED: Extent = { bytes: Infinity, depth: Infinity };

type Refuse = (offset: number | undefined, code: string, message: string) => never;

/** Reads one YAML or JSON document, in time that grows no faster than its length. */
export function readYaml(text: string, file: string | undefined): Written {
  const lines = new LineCounter();
  const at = (offset: number, field?: string): FilePosition => {
    const { line, col: column } = lines.linePos(offset);
    return { file, line, column, ...(field && { field }) };
  };
  const refuse: Refuse = (offset, code, message) => {
    throw new InputError(code, message, { position: at(offset ?? 0) });
  };

  // The composer's own search for a repeated field takes quadratic time.
  const [document, second] = new Composer({ merge: true, uniqueKeys: false }).compose(
    tokensOf(text, lines, refuse),
    true,
    text.length,
  );
  const [problem] = [...(document?.errors ?? []), ...(document?.warnings ?? [])];
  if (problem) {
    const line = text.split('\n')[lines.linePos(problem.pos[0]).line - 1] ?? '';
    refuse(
      problem.pos[0],
      'file.syntax',
      `${NOT_VALID}: ${SLIPS.find(([sign]) => sign.test(line))?.[1] ?? problem.message}`,
    );
  }
  if (second)
    refuse(second.range[0], 'file.syntax', `${NOT_VALID}: a second document starts here; put everything into one`);
  if (!document?.contents) throw new InputError('file.empty', 'the file is empty', { position: { file } });
  checkShape(document, refuse);
  checkExpansion(document, refuse);
  keepDigitsAsWritten(document, refuse, { json: text.trimStart().startsWith('{') });
  return { value: plainValue(document, file), locate: (path) => at(offsetOf(document, path), fieldName(path)) };
}

/** Ends at the first stray token, and watches the depth as it goes, since the parser itself recurses. */
function* tokensOf(text: string, lines: LineCounter, refuse: Refuse): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    // Its stack also holds the document, and the value being read.
    if (parser.stack.length > DEEPEST + 2) refuse(parser.offset, 'file.too-deep', TOO_DEEP);
  }
  yield* parser.end();
}

function checkShape(document: Document, refuse: Refuse): void {
  let references = 0;
  visit(document, (_key, node) => {
    if (!isNode(node)) return;
    if ((isAlias(node) || node.anchor) && ++references > MOST_ANCHORS_AND_ALIASES)
      refuse(node.range?.[0], 'file.too-large', `the file has over ${MOST_ANCHORS_AND_ALIASES} anchors and aliases`);
    if (isMap(node)) checkFieldNames(node, refuse);
  });
}

/** The library's own guard counts uses, and so overlooks empty lists that double with each line, and long texts. */
function checkExpansion(document: Document, refuse: Refuse): void {
  const anchors = new Map<string, Extent>();
  let aliased = 0;
  const measure = (node: unknown, level: number): Extent => {
    if (isAlias(node)) {
      const extent = anchors.get(node.source) ?? NOTHING;
      const at = node.range?.[0];
      aliased += extent.bytes;
      if (extent === UNFINISHED) refuse(at, 'file.syntax', 'its aliases cannot be resolved: this one contains itself');
      if (level + extent.depth > DEEPEST) refuse(at, 'file.too-deep', TOO_DEEP);
      if (aliased > MOST_ALIASED_BYTES)
        refuse(at, 'file.too-large', `its aliases stand for over ${MOST_ALIASED_BYTES >> 20} MiB`);
      return extent;
    }
    if (!isNode(node)) return NOTHING;
    if (node.anchor) anchors.set(node.anchor, UNFINISHED);
    const extent = { bytes: VALUE_BYTES + (isScalar(node) ? (node.source?.length ?? 0) : 0), depth: 0 };
    for (const item of isCollection(node) ? node.items : []) {
      for (const part of isPair(item) ? [item.key, item.value] : [item]) {
        const { bytes, depth } = measure(part, level + 1);
        extent.bytes += bytes;
        extent.depth = Math.max(extent.depth, depth + 1);
      }
    }
    if (node.anchor && anchors.get(node.anchor) === UNFINISHED) anchors.set(node.anchor, extent);
    return extent;
  };
  measure(document.contents, 0);
}

function checkFieldNames({ items }: YAMLMap, refuse: Refuse): void {
  const names = new Set<unknown>();
  for (const key of items.map((pair) => pair.key).filter(isNode)) {
    if (!isScalar(key) || key.value instanceof Object)
      refuse(key.range?.[0], 'file.syntax', "a field's name must be a word");
    if (names.has(key.value)) refuse(key.range?.[0], 'file.syntax', `${NOT_VALID}: this field is given twice`);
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
        refuse(node.range?.[0], 'file.ambiguous-number', message);
      }
      if (!Number.isFinite(value) || /^0[\dxo]|e|.{16}/i.test(source)) node.value = source;
    },
  });
}

function plainValue(document: Document, file: string | undefined): unknown {
  try {
    // The round trip gives each use of an alias a copy of its own.
    return JSON.parse(JSON.stringify(document.toJS({ maxAliasCount: 1000 })));
  } catch (error) {
    throw new InputError('file.syntax', `its aliases cannot be resolved: ${causeOf(error).split('\n')[0]}`, {
      position: { file },
    });
  }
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
