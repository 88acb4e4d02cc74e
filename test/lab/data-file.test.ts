import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attempt } from '../../src/base/rejection.ts';
import { readSite } from '../../src/lab/site.ts';
import { scratchDirectory } from '../support/scratch.ts';

const KEY = '00112233445566778899001122334455';
const siteWith = (load: string) =>
  `name: Müllerstraße\nmeters:\n  - id: 1EMU0100000001\n    link: hdlc\n    key: ${KEY}\n    load: ${load}\n`;
const CLEAN = siteWith('{ model: business, annual: 3500, pv: 4.5 }');

function read(content: string | Buffer) {
  const file = join(scratchDirectory(), 'site.yaml');
  writeFileSync(file, content);
  return attempt(() => readSite(file).value);
}

test.each([
  ['no surprises', CLEAN],
  ['a byte-order mark and CRLF', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
  ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
  ['capitals', siteWith('{ model: Business, annual: 3500, pv: 4.5 }').replace('hdlc', 'HDLC')],
  ['exponents', siteWith('{ model: business, annual: 3.5e3, pv: 45E-1 }')],
  ['numbers in quotes', siteWith('{ model: business, annual: "3500", pv: "4.5" }')],
  ['many digits', siteWith('{ model: business, annual: 03500, pv: 4.5000000000000000 }')],
])('a site with %s reads as it is meant', (_how, content) => {
  expect(read(content)).toMatchObject({
    name: 'Müllerstraße',
    meters: [{ link: 'hdlc', key: KEY, load: { model: 'business', annual: 3500, pv: 4.5 } }],
  });
});

test.each([
  [siteWith('{ annual: 3.500 }'), 6, 'write 3500 or 3.5'],
  [siteWith('{ annual: "3.500" }'), 6, 'without quotes or thousands marks'],
  [siteWith('{ pv: 4,5 }'), 6, 'write 4.5, not 4,5'],
  [siteWith('\n      pv: 4,5'), 7, 'with a decimal point'],
  [siteWith('{ pv: .inf }'), 6, 'expected a number, not ".inf"'],
  [siteWith('{ pv: 0 }'), 6, 'it must be more than 0'],
  [siteWith('{ anual: 3500 }'), 6, 'did you mean "annual"? Allowed are model, annual, pv'],
  [siteWith('{ model: flat }'), 6, 'expected one of household, business'],
  ['name: 12', 1, 'put it in quotes'],
  ['name: a\n[b]: 1', 2, "a field's name must be a word"],
  ['name: a\n!!binary : 1', 2, "a field's name must be a word"],
  ['name: a\ngateway: {}\nname: b', 3, 'this field is given twice'],
  ['name: ""', 1, 'it must not be empty'],
  ['name: a\nname: b', 2, 'given twice'],
  ['name: a\n---\nname: b', 2, 'a second document'],
  [`\`\`\`yaml\n${CLEAN}\`\`\``, 1, 'Markdown'],
  ['// mine\n{\n"name": "a"\n}', 1, 'JSON has no comments'],
  ['version:\u00a01\nname: a', 1, 'no-break space'],
  ['gateway:\n  endpoints:\n    wmbus: [::1]:7101', 3, 'IPv6 address in quotes'],
])('a mistake is refused with its line and its cause (%#)', (content, line, cause) => {
  expect(read(content)).toMatchObject({ position: { line }, message: expect.stringContaining(cause) });
});

test('in JSON, which programs write, a point is always a decimal point', () => {
  const site = read('{"meters": [{"id": "1EMU0100000001", "link": "hdlc", "load": {"pv": 4.500}}]}');
  expect(site.meters[0].load.pv).toBe(4.5);
});

test('a file with more anchors and aliases than can be resolved quickly is refused', () => {
  const pairs = Array.from({ length: 5001 }, (_, n) => `- &a${n} 1\n- *a${n}\n`);
  expect(read(`meters:\n${pairs.join('')}`)).toMatchObject({ code: 'file.too-large', position: { line: 10_002 } });
});

test.each([
  ['fields on one line', `name: ${'a: '.repeat(20_000)}b\nseed: 1`],
  ['brackets', '['.repeat(100_000)],
  ['dashes', `${'- '.repeat(20_000)}b`],
])('%s that nest without end are refused before the parser runs out of stack', (_how, content) => {
  expect(read(content)).toMatchObject({ code: 'file.too-deep', position: { line: 1 } });
});

test.each(['name: a\n]]', '}\nname: a', 'name: a\n...\n]'])('a stray bracket in %j is refused', (content) => {
  expect(read(content)).toMatchObject({ code: 'file.syntax' });
});
