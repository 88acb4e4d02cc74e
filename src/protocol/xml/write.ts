type Scalar = string | number | bigint | boolean;

/** An element to be written. `undefined` among children or attribute values is left out. */
export interface XmlNode {
  /** With its prefix, if it has one. Namespaces are declared as attributes. */
  readonly name: string;
  readonly content: Scalar | readonly (XmlNode | undefined)[];
  readonly attributes?: Readonly<Record<string, Scalar | undefined>>;
}

export function xml(name: string, content: XmlNode['content'] = [], attributes?: XmlNode['attributes']): XmlNode {
  return { name, content, attributes };
}

/** An indented document, to be stored as UTF-8. Text and attribute values are escaped; names must be valid. */
export function writeXml(root: XmlNode): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${writeElement(root, '')}`;
}

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

/** Safe in text and in a double-quoted attribute. A character that XML 1.0 cannot carry becomes U+FFFD. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"]|[^ -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, (found) => ESCAPES[found] ?? '\uFFFD');
}

function writeElement({ name, content, attributes }: XmlNode, indent: string): string {
  let start = `${indent}<${checkedName(name)}`;
  for (const key in attributes) {
    const value = attributes[key];
    if (value !== undefined) start += ` ${checkedName(key)}="${writeScalar(value)}"`;
  }
  if (typeof content !== 'object') return `${start}>${writeScalar(content)}</${name}>\n`;
  let inner = '';
  for (const child of content) if (child) inner += writeElement(child, `${indent}  `);
  return inner === '' ? `${start}/>\n` : `${start}>\n${inner}${indent}</${name}>\n`;
}

function writeScalar(value: Scalar): string {
  return typeof value === 'string' ? escapeXml(value) : String(value);
}

function checkedName(name: string): string {
  if (/^[A-Za-z_][\w.:-]*$/.test(name)) return name;
  throw new TypeError(`${JSON.stringify(name)} cannot be the name of an XML element or attribute`);
}
