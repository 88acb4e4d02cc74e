import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { attempt, Rejection } from '../../../src/base/rejection.ts';
import { decodeBody, encodeBody } from '../../../src/protocol/cosem/body.ts';
import { answerType, MEDIA_TYPE, syntaxOf } from '../../../src/protocol/cosem/media-type.ts';
import { matchPath, queryFields, readInput, requestFor } from '../../../src/protocol/cosem/resource.ts';
import { browse, encodeTree } from '../../../src/protocol/cosem/tree.ts';
import { readStatus, restart } from '../../../src/protocol/management/device.ts';
import { readSystemLog } from '../../../src/protocol/management/logs.ts';
import { program } from '../../support/outside.ts';

const ID = 'EEMU0100000001';
const DEVICE = '/smgw/cosem/ldevs/eemu0100000001.sm';
const OPERATIONS = [readSystemLog, restart, readStatus];
const POST = { part: 'response', verb: 'POST', path: restart.path };

const xpath = (context, document: Buffer, expression: string) =>
  spawnSync(program(context, 'xmllint'), ['--xpath', expression, '-'], {
    input: document,
    encoding: 'utf8',
  }).stdout.trim();

test('a value reads back the same from XML and from JSON', () => {
  const text = fc.string({ unit: 'grapheme' });
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(text, fc.boolean(), fc.maxSafeInteger(), fc.constant(0.1), fc.constant(' a\r\n<b>&')),
      fc.array(tie('value'), { maxLength: 4 }),
      fc.dictionary(text, tie('value'), { maxKeys: 4, noNullPrototype: true }),
    ),
  }));
  fc.assert(
    fc.property(value, fc.constantFrom('xml', 'json'), (sent, syntax) => {
      expect(decodeBody(encodeBody(sent, syntax, POST), syntax)).toEqual(sent);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("xmllint finds a method's result where Anlage II puts it, and text stays text", (context) => {
  const document = encodeBody({ note: '<a href="x">&' }, 'xml', POST);
  expect(xpath(context, document, 'concat(name(/*), " ", namespace-uri(/*), " ", /*/*[1])')).toBe(
    'methodResponse urn:k461-dke-de:cor-1 0',
  );
  expect(xpath(context, document, 'string(/*/*[2]/*/*[@name="note"])')).toBe('<a href="x">&');
});

test('a damaged body gives a value or a refusal, never a crash', () => {
  fc.assert(
    fc.property(fc.constantFrom('xml', 'json'), fc.nat(), fc.nat(255), (syntax, at, byte) => {
      const body = encodeBody({ a: [1, true, 'x', 0.5], b: {} }, syntax, POST);
      body[at % body.length] = byte;
      expect(attempt(() => decodeBody(body, syntax))).toBeDefined();
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(() => decodeBody(Buffer.from(`${'['.repeat(5000)}${']'.repeat(5000)}`), 'json')).toThrow(/nests over 64/);
});

test('a structure with a member named twice is refused with its line', () => {
  const body =
    '<container><structure>\n<long64 name="a">1</long64>\n<long64 name="a">2</long64></structure></container>';
  expect(attempt(() => decodeBody(Buffer.from(body), 'xml'))).toMatchObject({
    code: 'cosem.data',
    position: { line: 3 },
  });
});

test("paging travels in the guideline's query parameters, and the first of a repeated one counts", () => {
  const { resource } = requestFor(readSystemLog, { fromIndex: 7, count: 2, fromTime: '2026-01-01' });
  const [path, query] = resource.split('?');
  expect(path).toBe('objects/8194-0000800200ff/attributes/2');
  expect(decodeURIComponent(query)).toBe('q.fromidx=7&q.count=2&q.fromtime=2026-01-01T00:00:00Z');
  expect(readInput(readSystemLog.input, queryFields(new URLSearchParams(`${query}&q.count=9`)))).toEqual({
    fromIndex: 7,
    count: 2,
    fromTime: '2026-01-01T00:00:00Z',
  });
});

test('a field in the path survives any spelling, and the body cannot overrule it', () => {
  const operation = { verb: 'PUT', path: 'containers/{id}', input: z.object({ id: z.string(), on: z.boolean() }) };
  const { resource, value } = requestFor(operation, { id: 'a/b?ü', on: true });
  expect(value).toEqual({ on: true });
  expect(readInput(operation.input, matchPath(operation, resource), { id: 'other', on: true }).id).toBe('a/b?ü');
  expect(attempt(() => matchPath(operation, 'containers/%zz'))).toBeInstanceOf(Rejection);
});

test('the tree is cut by depth and range as in Anlage II, 7.10', (context) => {
  const at = (path: string, query = '') => browse(ID, OPERATIONS, path, queryFields(new URLSearchParams(query)));
  expect(at(`${DEVICE}/objects`, 'q.depth=0')).toEqual({ element: 'objects', count: 2 });
  expect(at(`${DEVICE}/objects/`, 'q.fromidx=2&q.count=1')).toEqual({
    element: 'objects',
    count: 1,
    children: [{ element: 'object', classId: 8194, id: '0000800200ff' }],
  });
  expect(at(`${DEVICE}/objects/8193-0000800100ff/methods`).children).toEqual([
    { element: 'method', id: '2', operations: ['POST gateway.restart'] },
  ]);
  expect(at('/smgw/cosem/ldevs/other.sm')).toBeUndefined();
  expect(xpath(context, encodeTree(at('/smgw/cosem'), 'xml'), 'string(//*[@class-id="8194"]/@id)')).toBe(
    '0000800200ff',
  );
});

test('the answer comes in the syntax that Accept names, else in that of the request', () => {
  const old = 'application/vnd.de-dke-k461-cosem+xml;encap=cms-tr03109';
  expect(syntaxOf(old)).toBe('xml');
  expect(answerType(undefined, old)).toBe(old);
  expect(answerType(undefined, undefined)).toBe(MEDIA_TYPE.json);
  expect(answerType('application/cms+json;q=0, application/cms+xml', MEDIA_TYPE.json)).toBe(MEDIA_TYPE.xml);
  expect(() => answerType('text/html')).toThrow(/allows none/);
  expect(() => syntaxOf('application/json')).toThrow(/supported are/);
});
