import { Rejection } from '../../base/rejection.ts';
import { type DerElement, readDer } from '../der/read.ts';
import { contextTag, TAG } from '../der/tags.ts';
import * as der from '../der/write.ts';
import { ID, type Identifier, oidName } from './algorithms.ts';

/** The limit on a message, and the default limit on what it may inflate to. */
export const MAX_CMS_BYTES: number = 64 << 20;

/** What one layer carries: a payload, or the next layer's structure. */
export interface Content {
  /** An object identifier, dotted. */
  readonly type: string;
  readonly bytes: Buffer;
  /** The element that held the bytes, if they were read from a message. It keeps offsets true to that message. */
  readonly source?: DerElement;
}

/** An attribute with one value, in DER. */
export interface Attribute {
  readonly type: string;
  readonly value: Buffer;
}

export function plainData(payload: Uint8Array | string): Content {
  const bytes =
    typeof payload === 'string'
      ? Buffer.from(payload)
      : Buffer.from(payload.buffer, payload.byteOffset, payload.length);
  return { type: ID.data.oid, bytes };
}

/** A layer as a message of its own (RFC 5652, 3). */
export function writeContentInfo({ type, bytes }: Content): Buffer {
  return der.sequence(encodeType(type), der.explicit(0, type === ID.data.oid ? der.octetString(bytes) : bytes));
}

export function readContentInfo(message: Uint8Array): Content {
  if (message.length > MAX_CMS_BYTES) {
    throw new Rejection('cms.too-large', `the message is over the limit of ${MAX_CMS_BYTES} bytes`);
  }
  if (message[0] !== TAG.sequence) {
    throw new Rejection('cms.not-cms', 'this is not a CMS message: in DER, one starts with the byte 30', { offset: 0 });
  }
  return contentOf(readDer(message));
}

function contentOf(contentInfo: DerElement): Content {
  const fields = contentInfo.fields('ContentInfo');
  const type = fields.take(TAG.oid, 'contentType').oid();
  const source = fields.take(contextTag(0), 'content');
  fields.end();
  if (type !== ID.data.oid) return { type, bytes: source.content, source };
  return { type, bytes: only(source, TAG.octetString, 'content').content };
}

/** The SEQUENCE of the layer that `content` has to be. Some senders wrap it in a second ContentInfo. */
export function structureOf(content: Content, expected: Identifier, code: string): DerElement {
  if (content.type !== expected.oid) {
    throw new Rejection(code, `expected ${expected.name} here, but found ${oidName(content.type)}`);
  }
  const structure = content.source
    ? only(content.source, TAG.sequence, expected.name)
    : readDer(content.bytes).expect(TAG.sequence, expected.name);
  return structure.content[0] === TAG.oid ? structureOf(contentOf(structure), expected, code) : structure;
}

/** The single element inside `parent`. */
export function only(parent: DerElement, tag: number, what: string): DerElement {
  const fields = parent.fields(`the field around ${what}`);
  const element = fields.take(tag, what);
  fields.end();
  return element;
}

export function writeEncapsulated({ type, bytes }: Content): Buffer {
  return der.sequence(encodeType(type), der.explicit(0, der.octetString(bytes)));
}

export function readEncapsulated(element: DerElement): Content {
  const fields = element.fields('EncapsulatedContentInfo');
  const type = fields.take(TAG.oid, 'eContentType').oid();
  const source = only(fields.take(contextTag(0), 'eContent'), TAG.octetString, 'eContent');
  fields.end();
  return { type, bytes: source.content, source };
}

/** As a SET OF, the form that signatures and MACs cover (RFC 5652, 5.4; RFC 5083, 2.2). */
export function writeAttributes(attributes: readonly Attribute[]): Buffer {
  return der.setOf(...attributes.map(({ type, value }) => der.sequence(encodeType(type), der.setOf(value))));
}

export function readAttributes(element: DerElement): Attribute[] {
  return element.children().flatMap((attribute) => {
    const fields = attribute.expect(TAG.sequence, 'an attribute').fields('Attribute');
    const type = fields.take(TAG.oid, 'attrType').oid();
    const values = fields.take(TAG.set, 'attrValues').children();
    fields.end();
    return values.map(({ bytes }) => ({ type, value: bytes }));
  });
}

/** The value of an attribute, if it is there. Two values are refused. */
export function attributeValue(attributes: readonly Attribute[], type: string): Buffer | undefined {
  const [first, second] = attributes.filter((attribute) => attribute.type === type);
  if (second) throw new Rejection('cms.attributes', `the attribute ${oidName(type)} may have only one value`);
  return first?.value;
}

export function contentTypeAttribute(type: string): Attribute {
  return { type: ID.contentType.oid, value: encodeType(type) };
}

/** Only this attribute protects the type of the content from being changed. */
export function requireContentType(attributes: readonly Attribute[], type: string): void {
  if (attributeValue(attributes, ID.contentType.oid)?.equals(encodeType(type))) return;
  throw new Rejection('cms.attributes', `the content is ${oidName(type)}, but no contentType attribute says so`);
}

export function requireVersion(element: DerElement, what: string, ...allowed: readonly number[]): void {
  const version = element.number();
  if (allowed.includes(version)) return;
  const message = `${what} has version ${version}; it must be ${allowed.join(' or ')}`;
  throw new Rejection('cms.version', message, { offset: element.offset });
}

const ENCODED_TYPES: ReadonlyMap<string, Buffer> = new Map(Object.values(ID).map(({ oid, encoded }) => [oid, encoded]));

export function encodeType(type: string): Buffer {
  return ENCODED_TYPES.get(type) ?? der.oid(type);
}
