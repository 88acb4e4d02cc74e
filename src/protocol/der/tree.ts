import { toHex } from '../../base/bytes.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { formatInstant } from '../../base/time.ts';
import { type DerElement, readDer } from './read.ts';
import { TAG, tagName } from './tags.ts';

export interface DerNode {
  readonly offset: number;
  /** Of the content. */
  readonly length: number;
  readonly type: string;
  readonly value?: string;
  readonly children?: readonly DerNode[];
  /** Why the content could not be read. */
  readonly error?: string;
}

const MAX_NODES = 5000;
const SHOWN_BYTES = 32;

/** The ASN.1 structure as plain data. A damaged element is marked, and the rest is still shown. */
export function derTree(bytes: Uint8Array, nameOf: (oid: string) => string): DerNode {
  let nodes = 0;
  const describe = (element: DerElement): DerNode => {
    const node = { offset: element.offset, length: element.content.length, type: tagName(element.tag) };
    const inside = attempt(() => {
      if (!element.constructed && !wrapsSequence(element)) return { value: describeValue(element, nameOf) };
      const children = element.children();
      nodes += children.length;
      if (nodes > MAX_NODES) return { value: `not shown: the tree has over ${MAX_NODES} elements` };
      return { children: children.map(describe) };
    });
    return { ...node, ...(inside instanceof Rejection ? { error: inside.describe() } : inside) };
  };
  return describe(readDer(bytes));
}

function wrapsSequence({ tag, content }: DerElement): boolean {
  if (tag !== TAG.octetString || content[0] !== TAG.sequence) return false;
  return !(attempt(() => readDer(content).children()) instanceof Rejection);
}

function describeValue(element: DerElement, nameOf: (oid: string) => string): string {
  const { tag, content } = element;
  switch (tag) {
    case TAG.boolean:
      return String(element.boolean());
    case TAG.oid: {
      const oid = element.oid();
      return nameOf(oid) === oid ? oid : `${nameOf(oid)} (${oid})`;
    }
    case TAG.utf8String:
    case TAG.printableString:
    case TAG.ia5String:
      return printable(element.text());
    case TAG.utcTime:
    case TAG.generalizedTime:
      return formatInstant(element.time());
    default:
      if (tag === TAG.integer && content.length <= 6) return String(element.number());
      return `${toHex(content.subarray(0, SHOWN_BYTES))}${content.length > SHOWN_BYTES ? '…' : ''}`;
  }
}
