import { causeOf, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import type { Verb } from '../management/operation.ts';
import { readXml, refusalAt, requiredChild } from '../xml/read.ts';
import { writeXml, type XmlNode, xml } from '../xml/write.ts';
import { DATA_NAMESPACE, readData, writeData } from './data.ts';
import type { Syntax } from './media-type.ts';

export const TREE_NAMESPACE = 'urn:k461-dke-de:cor-1';

/** Of a body, before and after it is sealed. A CRL or a thousand profiles fit. */
export const MAX_BODY_BYTES: number = 4 << 20;

const MAX_JSON_DEPTH = 64;

const ROOTS = ['attribute', 'container', 'methodRequestParameter', 'methodResponse', 'error'];

/** What a body is, which decides its root element in XML. */
export interface BodyPlace {
  readonly part: 'request' | 'response' | 'error';
  readonly verb: Verb;
  readonly path: string;
}

export function encodeBody(value: unknown, syntax: Syntax, place: BodyPlace): Buffer {
  return Buffer.from(syntax === 'json' ? JSON.stringify(value) : writeXml(wrap(writeData(value), place)));
}

export function decodeBody(bytes: Buffer, syntax: Syntax): unknown {
  if (bytes.length > MAX_BODY_BYTES) {
    throw new Rejection('cosem.too-large', `the content is over the limit of ${MAX_BODY_BYTES} bytes`);
  }
  return syntax === 'json' ? decodeJson(bytes) : decodeXml(bytes);
}

function wrap(data: XmlNode, { part, verb, path }: BodyPlace): XmlNode {
  const namespaces = { xmlns: TREE_NAMESPACE, 'xmlns:cod': DATA_NAMESPACE };
  if (part === 'error') return xml('error', [data], namespaces);
  if (verb !== 'POST') {
    const [list, id] = path.replace(/\?.*/s, '').split('/').slice(-2);
    return xml(list === 'attributes' ? 'attribute' : 'container', [data], { ...namespaces, id });
  }
  if (part === 'request') return xml('methodRequestParameter', [data], namespaces);
  return xml('methodResponse', [xml('methodResponseStatus', 0), xml('methodResponseData', [data])], namespaces);
}

function decodeXml(bytes: Buffer): unknown {
  const root = readXml(bytes, { maxElements: 200_000 });
  if (!ROOTS.includes(root.name)) {
    throw refusalAt(
      root,
      'cosem.body',
      `the root element is <${printable(root.name)}>, not one of ${ROOTS.join(', ')}`,
    );
  }
  const holder = root.name === 'methodResponse' ? requiredChild(root, 'methodResponseData') : root;
  const [data, second] = holder.children;
  if (!data || second) throw refusalAt(holder, 'cosem.body', `<${holder.name}> must hold exactly one <structure>`);
  return readData(data);
}

function decodeJson(bytes: Buffer): unknown {
  let value: unknown;
  try {
    value = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch (error) {
    // The parser's own message quotes the text, which may hold a key.
    const where = / at position \d+/.exec(causeOf(error))?.[0] ?? '';
    throw new Rejection('cosem.body', `the content is not JSON in UTF-8${where}`);
  }
  requireShallow(value, MAX_JSON_DEPTH);
  return value;
}

function requireShallow(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth === 0) throw new Rejection('cosem.body', `the content nests over ${MAX_JSON_DEPTH} deep`);
  for (const item of Object.values(value)) requireShallow(item, depth - 1);
}
