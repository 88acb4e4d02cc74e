import { XmlElement as ParsedElement, XmlText as ParsedText, parseXml, XmlError } from '@rgrove/parse-xml';
import { Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { decodeXmlText } from './encoding.ts';

export interface XmlElement {
  /** The local name, without a prefix. */
  readonly name: string;
  /** The namespace's URI; empty if there is none. */
  readonly namespace: string;
  /** By name as written (`id`, `xsi:type`), without the namespace declarations. */
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: readonly XmlElement[];
  /** The element's own text, exactly: not trimmed, and without that of its children. */
  readonly text: string;
  readonly line: number;
}

export interface XmlReadOptions {
  /** Named in refusals. */
  readonly file?: string;
  readonly maxBytes?: number;
  readonly maxElements?: number;
}

const MAX_XML_BYTES = 64 << 20;
const MAX_XML_ELEMENTS = 1_000_000;
const MAX_XML_DEPTH = 64;

/** The namespaces that an element declares, and those of its ancestors. */
interface Namespaces {
  readonly declared: ReadonlyMap<string, string>;
  readonly outer?: Namespaces;
}

const BUILT_IN: Namespaces = {
  declared: new Map([
    ['', ''],
    ['xml', 'http://www.w3.org/XML/1998/namespace'],
  ]),
};

/** The root element, or an `xml.*` Rejection with the line. Nothing outside the document is ever read or expanded. */
export function readXml(input: Uint8Array | string, options: XmlReadOptions = {}): XmlElement {
  const { file, maxBytes = MAX_XML_BYTES, maxElements = MAX_XML_ELEMENTS } = options;
  if (input.length > maxBytes) {
    throw new Rejection('xml.too-large', `the document is over the limit of ${maxBytes} bytes`, { position: { file } });
  }
  const text = (typeof input === 'string' ? input : decodeXmlText(input, file))
    .replace(/\r\n?/g, '\n')
    // A declaration after blank lines is moved in front of them, which keeps every line number.
    .replace(
      /^(\s+)(<\?xml\s[^>]*>)/,
      (_all, blank: string, declaration: string) => declaration + blank.replace(/[^\n]/g, ''),
    );
  const lines = startTagLines(text, maxElements, file).values();
  return resolve(parse(text, file), BUILT_IN, lines, file);
}

/** The children with this local name, in any namespace. */
export function childrenNamed(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter((child) => child.name === name);
}

/** The child with this local name, if there is one. Two are refused: it would be unclear which one counts. */
export function optionalChild(parent: XmlElement, name: string): XmlElement | undefined {
  const [first, second] = childrenNamed(parent, name);
  if (second) throw refusalAt(second, 'xml.repeated', `<${printable(parent.name)}> may have only one <${name}>`);
  return first;
}

/** The one element at a path of local names below `parent`. */
export function requiredChild(parent: XmlElement, ...path: readonly string[]): XmlElement {
  return path.reduce((element, name) => {
    const child = optionalChild(element, name);
    if (!child) throw refusalAt(element, 'xml.missing', `<${printable(element.name)}> needs a <${name}>`);
    return child;
  }, parent);
}

export function refusalAt(element: XmlElement, code: string, message: string): Rejection {
  return new Rejection(code, message, { position: { line: element.line } });
}

const UNPARSED_SECTIONS = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
] as const;

/** The line of each start tag. The parser recurses and builds a whole tree, so the limits are enforced before it runs. */
function startTagLines(text: string, maxElements: number, file: string | undefined): number[] {
  const lines: number[] = [];
  let [line, depth, lineEnd] = [1, 0, text.indexOf('\n')];
  const refusal = (code: string, message: string) => new Rejection(code, message, { position: { file, line } });
  for (let at = text.indexOf('<'); at >= 0; at = text.indexOf('<', at + 1)) {
    for (; lineEnd >= 0 && lineEnd < at; lineEnd = text.indexOf('\n', lineEnd + 1)) line++;
    const kind = text[at + 1];
    if (kind === '/') depth--;
    else if (kind === '!' || kind === '?') {
      const section = UNPARSED_SECTIONS.find(([start]) => text.startsWith(start, at));
      if (!section) throw refusal('xml.doctype', 'a DOCTYPE or entity declaration is not accepted; remove it');
      at = text.indexOf(section[1], at + section[0].length);
      if (at < 0) break;
    } else {
      if (lines.push(line) > maxElements) throw refusal('xml.too-large', `there are over ${maxElements} elements`);
      if (depth >= MAX_XML_DEPTH) throw refusal('xml.too-deep', `elements nest over ${MAX_XML_DEPTH} deep`);
      at = endOfTag(text, at);
      if (text[at - 1] !== '/') depth++;
    }
  }
  return lines;
}

function endOfTag(text: string, start: number): number {
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '>') return at;
    if (character === '"' || character === "'") at = text.indexOf(character, at + 1);
    if (at < 0) break;
  }
  return text.length;
}

function parse(text: string, file: string | undefined): ParsedElement {
  try {
    const { root } = parseXml(text);
    if (root) return root;
    throw new Rejection('xml.malformed', 'the document has no root element', { position: { file } });
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    const cause = printable(error.message.slice(0, error.message.indexOf(' (line ')));
    const position = { file, line: error.line, column: error.column };
    throw new Rejection('xml.malformed', `this is not well-formed XML: ${cause}`, { position });
  }
}

function resolve(
  parsed: ParsedElement,
  outer: Namespaces,
  lines: Iterator<number>,
  file: string | undefined,
): XmlElement {
  const line: number = lines.next().value;
  const { attributes } = parsed;
  const namespaces = takeDeclarations(attributes, outer);
  const colon = parsed.name.indexOf(':');
  const prefix = colon < 0 ? '' : parsed.name.slice(0, colon);
  const namespace = lookUp(namespaces, prefix);
  if (namespace === undefined) {
    const message = `the prefix "${printable(prefix)}" is not declared: add its xmlns attribute`;
    throw new Rejection('xml.namespace', message, { position: { file, line } });
  }
  const children: XmlElement[] = [];
  let text = '';
  for (const node of parsed.children) {
    if (node instanceof ParsedElement) children.push(resolve(node, namespaces, lines, file));
    else if (node instanceof ParsedText) text += node.text;
  }
  return { name: parsed.name.slice(colon + 1), namespace, attributes, children, text, line };
}

function takeDeclarations(attributes: Record<string, string>, outer: Namespaces): Namespaces {
  let declared: Map<string, string> | undefined;
  for (const name in attributes) {
    if (name !== 'xmlns' && !name.startsWith('xmlns:')) continue;
    declared ??= new Map();
    declared.set(name.slice('xmlns:'.length), attributes[name] ?? '');
    delete attributes[name];
  }
  return declared ? { declared, outer } : outer;
}

function lookUp({ declared, outer }: Namespaces, prefix: string): string | undefined {
  return declared.get(prefix) ?? (outer && lookUp(outer, prefix));
}
