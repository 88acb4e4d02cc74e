import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encodeFragments, encodeTelegram } from '../../src/protocol/wmbus/encode.ts';
import { addCrcs } from '../../src/protocol/wmbus/frame.ts';
import { gasMessage, KEY } from '../protocol/wmbus/annex.ts';
import { jsonLines, smgw } from '../support/cli.ts';
import { sharedData } from '../support/outside.ts';
import { scratchDirectory } from '../support/scratch.ts';

const GAS = encodeTelegram(gasMessage()).toString('hex');
const decode = (argv, stdin = '') => smgw(['decode', 'wmbus', ...argv], { stdin });

function withKeys(content) {
  const file = join(scratchDirectory(), 'keys.csv');
  writeFileSync(file, content);
  return decode(['--keys', file, '--json', GAS]);
}

function expectedRecord({ dif_vif, storage, tariff, subunit, quantity, unit, value, kind, note, ...rest }) {
  const header = { difVif: dif_vif, storage, tariff, subunit, function: rest.function };
  const mayBeInvalid = note?.includes('no-value marker');
  return kind === 'opaque' || mayBeInvalid ? header : { ...header, quantity, unit, value };
}

test.for(['telegrams', 'resealed-mode7'])('every public telegram in %s gives its records', async (name, context) => {
  const samples = jsonLines(readFileSync(sharedData(context, `wmbus/${name}.jsonl`), 'utf8'));
  for (const sample of samples.filter(({ fragment }) => fragment?.last !== false)) {
    const parts = sample.fragment
      ? samples.filter((part) => part.fragment?.message === sample.fragment.message)
      : [sample];
    const result = await decode(
      [...(sample.key ? ['--key', sample.key] : []), '--json', '-'],
      parts.map(({ hex }) => hex).join('\n'),
    );
    expect(result.json().at(-1), sample.id).toMatchObject({
      ok: true,
      manufacturer: sample.manufacturer,
      meterId: sample.meter_id,
      securityMode: sample.security_mode,
      authenticated: sample.security_mode === 7 && sample.payload === 'encrypted',
      records: sample.records.map(expectedRecord),
    });
  }
});

test('a bad line is refused with its number, and the next one is still read', async () => {
  const result = await decode(['--key', KEY, '--json', '-'], `# gas\r\n${'4'.repeat(9000)}\r\n${GAS}`);
  expect(result.status).toBe(1);
  expect(result.json()).toMatchObject([{ ok: false, line: 2, error: { code: 'wmbus.line' } }, { ok: true }]);
});

test('an offset counts the link CRCs that the input had', async () => {
  const frame = addCrcs(encodeTelegram(gasMessage()), 'a').toString('hex');
  const result = await decode(['--key', '00'.repeat(16), '--json', frame]);
  expect(result.json()[0].error).toMatchObject({ code: 'wmbus.mac', offset: 24 });
});

test('spaced hex in UTF-16 is explained byte by byte', async () => {
  const result = await decode(['--key', KEY, '-'], Buffer.from(`\uFEFF${GAS.replace(/../g, '$& ')}\r\n`, 'utf16le'));
  expect(result.stdout).toMatch(/27 04 85 02 +value +28504.27 m3/);
  expect(result.stdout).toContain('7-0:3.1.0*255');
});

test('a message without its last fragment fails', async () => {
  const result = await decode(['--key', KEY, '--json', encodeFragments(gasMessage(), 16)[0].toString('hex')]);
  expect([result.status, result.stderr]).toEqual([1, expect.stringContaining('wmbus.fragment-missing')]);
});

test.for([
  `Schlüssel 2026\nNr;Zähler;Key\n1;"12345678";"${KEY}"\n`,
  `${KEY.toLowerCase().replace(/../g, '$& ')}\t7 ELS33 1234 5678`,
  `name=gas\nid=12345678\nkey=${KEY}\n`,
])('the key list %j opens the telegram', async (content) => {
  expect((await withKeys(content)).json()).toMatchObject([{ authenticated: true }]);
});

test.for([
  [`12345678;${KEY.slice(1)}`, 'wmbus.key-list'],
  [`12345678;20260101;${KEY}`, 'wmbus.key-list'],
  [`12345678;${KEY}\n12345678;${'0'.repeat(32)}`, 'wmbus.key-conflict'],
])('the key list %j is refused without showing a key', async ([content, code]) => {
  const result = await withKeys(content);
  expect([result.status, result.json()[0].error.code]).toEqual([2, code]);
  expect(result.stderr).not.toContain(KEY.slice(1));
});
