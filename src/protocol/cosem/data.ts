import { printable } from '../../base/text.ts';
import { refusalAt, type XmlElement } from '../xml/read.ts';
import { type XmlNode, xml } from '../xml/write.ts';

// A JSON value as the COSEM type `Data` (TR-03109-1 Anlage II, 8.3). A structure's members are positional there; ours
// carry a `name`, so that one schema checks a body in either syntax.

export const DATA_NAMESPACE = 'urn:k461-dke-de:cod-1';

const TEXT_TYPES = ['UTF8-string', 'visible-string', 'octet-string'];
const INTEGER_TYPE = /^(integer|unsigned|enum|(double-)?long(-unsigned)?|long64(-unsigned)?)$/;

export function writeData(value: unknown, name?: string): XmlNode {
  const node = (type: string, content?: XmlNode['content']): XmlNode => xml(`cod:${type}`, content, { name });
  if (typeof value === 'string') return node('UTF8-string', value);
  if (typeof value === 'boolean') return node('boolean', value);
  if (typeof value === 'number') {
    return Number.isSafeInteger(value) ? node('long64', value) : node('float64', floatToHex(value));
  }
  if (typeof value !== 'object' || value === null) return node('null-data');
  if (Array.isArray(value)) {
    const items = value.map((item) => writeData(item));
    return node('array', items);
  }
  const members = Object.entries(value).map(([key, item]) => (item === undefined ? undefined : writeData(item, key)));
  return node('structure', members);
}

export function readData(element: XmlElement): unknown {
  const { name: type, children } = element;
  if (type === 'structure') return readStructure(element);
  if (type === 'array') return children.map(readData);
  if (children.length > 0) throw refusalAt(element, 'cosem.data', `<${printable(type)}> cannot hold other elements`);
  if (type === 'null-data') return null;
  if (TEXT_TYPES.includes(type)) return element.text;
  const text = element.text.trim();
  if (type === 'boolean' && /^(true|false|0|1)$/.test(text)) return text === 'true' || text === '1';
  if (type === 'float64' && /^[0-9a-f]{16}$/i.test(text)) return Buffer.from(text, 'hex').readDoubleBE();
  if (INTEGER_TYPE.test(type) && /^[+-]?\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  const allowed = 'use structure, array, UTF8-string, long64, boolean or float64';
  throw refusalAt(element, 'cosem.data', `"${printable(text, 40)}" in <${printable(type)}> is no value: ${allowed}`);
}

function readStructure({ children }: XmlElement): unknown {
  const members = new Map<string, unknown>();
  for (const member of children) {
    const { name } = member.attributes;
    if (name === undefined || members.has(name)) {
      throw refusalAt(member, 'cosem.data', 'each member of a structure needs a name attribute of its own');
    }
    members.set(name, readData(member));
  }
  return Object.fromEntries(members);
}

function floatToHex(value: number): string {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(value);
  return bytes.toString('hex');
}
