import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt, Rejection } from '../../../src/base/rejection.ts';
import { readDer } from '../../../src/protocol/der/read.ts';
import { derTree } from '../../../src/protocol/der/tree.ts';
import * as der from '../../../src/protocol/der/write.ts';
import { workbench } from '../cms/parties.ts';

const read = (hex: string) => readDer(Buffer.from(hex, 'hex'));

test.for([
  ['INTEGER:0', 0n, der.integer, 'bigint'],
  ['INTEGER:128', 128n, der.integer, 'bigint'],
  ['INTEGER:-129', -129n, der.integer, 'bigint'],
  ['INTEGER:18446744073709551615', 2n ** 64n - 1n, der.integer, 'bigint'],
  ['OID:0.4.0.127.0.7.1.1.5.1.1.3', '0.4.0.127.0.7.1.1.5.1.1.3', der.oid, 'oid'],
  [
    'OID:2.999.329800735698586629295641978511506172918',
    '2.999.329800735698586629295641978511506172918',
    der.oid,
    'oid',
  ],
  ['UTCTIME:491231235959Z', Date.parse('2049-12-31T23:59:59Z'), der.time, 'time'],
  ['GENTIME:20500101000000Z', Date.parse('2050-01-01T00:00:00Z'), der.time, 'time'],
  [`UTF8:${'a'.repeat(300)}`, 'a'.repeat(300), der.text, 'text'],
])('value %# is encoded as OpenSSL encodes it', ([description, value, write, method], context) => {
  const theirs = workbench(context, {}).openssl(`asn1parse -noout -out - -genstr ${description}`);
  expect(write(value)).toEqual(theirs);
  expect(readDer(theirs)[method]()).toBe(value);
});

test.each([
  ['30', 'der.truncated', 0],
  ['3003020500', 'der.truncated', 2],
  ['30800000', 'der.indefinite', 0],
  ['30810100', 'der.length', 0],
  ['3084ffffffff', 'der.truncated', 0],
  ['300000', 'der.trailing', 2],
])('%s is refused as %s at byte %i', (hex, code, offset) => {
  expect(attempt(() => read(hex).children())).toMatchObject({ code, offset });
});

test('30 February is not a time', () => {
  expect(() => readDer(der.text('260230000000Z', 0x17)).time()).toThrow(Rejection);
});

test('nesting ends at a fixed depth', () => {
  const deep = Array.from({ length: 200 }).reduce((inner: Buffer) => der.sequence(inner), der.integer(1));
  expect(JSON.stringify(derTree(deep, String))).toContain('der.too-deep');
});

test('any content gives a value or a refusal', () => {
  const tags = fc.constantFrom(1, 2, 3, 4, 6, 0x0c, 0x17, 0x18, 0x30);
  const property = fc.property(tags, fc.uint8Array({ maxLength: 24 }), (tag, content) => {
    expect(derTree(der.element(tag, content), String).length).toBe(content.length);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
