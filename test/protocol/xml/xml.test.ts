import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt, Rejection } from '../../../src/base/rejection.ts';
import { readXml, requiredChild } from '../../../src/protocol/xml/read.ts';
import { writeXml, xml } from '../../../src/protocol/xml/write.ts';
import { program } from '../../support/outside.ts';

test('elements know their namespace and their line', () => {
  const root = readXml(
    '\r\n<?xml version="1.0"?><a xmlns="urn:a" xmlns:p="urn:p" k=">">\r\n<!-- <x> -->\r\n<p:b><![CDATA[<y>]]></p:b>\r\n<c xmlns=""/></a>',
  );
  expect(root).toMatchObject({ name: 'a', namespace: 'urn:a', line: 2 });
  expect({ ...root.attributes }).toEqual({ k: '>' });
  expect(root.children).toMatchObject([
    { name: 'b', namespace: 'urn:p', line: 4, text: '<y>' },
    { name: 'c', namespace: '', line: 5 },
  ]);
});

test.each([
  ['UTF-8', Buffer.from('\uFEFF<a>Zähler €</a>')],
  ['UTF-16', Buffer.from('\uFEFF<?xml version="1.0" encoding="UTF-16"?><a>Zähler €</a>', 'utf16le')],
  ['Windows-1252', Buffer.from('<?xml version="1.0" encoding="windows-1252"?><a>Zähler \x80</a>', 'latin1')],
  ['ISO-8859-15', Buffer.from('<?xml version="1.0" encoding="ISO-8859-15"?><a>Zähler \xa4</a>', 'latin1')],
])('%s is read', (_name, bytes) => {
  expect(readXml(bytes).text).toBe('Zähler €');
});

test.each([
  ['xml.doctype', 2, '\n<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'],
  ['xml.malformed', 1, '<a>&e;</a>'],
  ['xml.malformed', 1, '<a>&constructor;</a>'],
  ['xml.malformed', 3, '<a>\n<b>\n</a>'],
  ['xml.namespace', 2, '<a>\n<p:b/></a>'],
  ['xml.too-deep', 1, '<a k="/>">'.repeat(50_000)],
  ['xml.too-large', 1, `<a>${'<b/>'.repeat(100)}</a>`],
  ['xml.encoding', undefined, '<?xml version="1.0" encoding="EBCDIC"?><a/>'],
])('a document is refused with %s and its line (%#)', (code, line, text) => {
  const refusal = attempt(() => readXml(Buffer.from(text), { file: 'a.xml', maxElements: 100 }));
  expect([refusal.code, refusal.position.file, refusal.position.line]).toEqual([code, 'a.xml', line]);
});

test('a stray byte in UTF-8 is refused instead of garbling the rest', () => {
  const bytes = Buffer.concat([Buffer.from('<a>Zähler\n'), Buffer.of(0xe4), Buffer.from('</a>')]);
  expect(attempt(() => readXml(bytes))).toMatchObject({ code: 'xml.encoding', position: { line: 2 } });
});

test('a field that is missing or given twice is refused', () => {
  expect(() => requiredChild(readXml('<a><b/></a>'), 'b', 'c')).toThrow('<b> needs a <c>');
  expect(() => requiredChild(readXml('<a><b/><b/></a>'), 'b')).toThrow('only one <b>');
});

test('any mixture of markup gives a tree or a refusal', () => {
  const pieces = fc.constantFrom(
    ...'<a>|</a>|<b |/>|>|"|k=|<!--|-->|<![CDATA[|]]>|<?|?>|&|#x0;|amp;|\n|😀|\0'.split('|'),
  );
  const property = fc.property(fc.array(pieces, { maxLength: 12 }), (parts) => {
    const result = attempt(() => readXml(`<a>${parts.join('')}</a>`));
    expect(result instanceof Rejection || result.name === 'a').toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('text stays text for xmllint', (context) => {
  const text = '</a><b k="1">&amp; ]]>\t\r\n😀';
  const input = writeXml(xml('a', [xml('b', `${text}\0\uD800`), undefined], { k: text, absent: undefined }));
  const query = (path: string) => String(execFileSync(program(context, 'xmllint'), ['--xpath', path, '-'], { input }));
  expect(query('concat(count(//*), count(//@*), /a/@k, /a/b)')).toBe(`21${text}${text}\uFFFD\uFFFD\n`);
});
