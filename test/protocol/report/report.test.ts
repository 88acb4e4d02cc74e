import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { attempt } from '../../../src/base/rejection.ts';
import { decodeReport } from '../../../src/protocol/report/decode.ts';
import { encodeReport } from '../../../src/protocol/report/encode.ts';
import { program } from '../../support/outside.ts';

const noon = Date.parse('2026-03-29T12:00:00Z');
const entry = { raw: 2850427n, targetTime: noon, captureTime: noon + 1250, status: 'A000000020000000' };
const gas = { owner: '7ELS3312345678', obis: '7-0:3.0.0*255', unit: 13, scaler: -2, entries: [entry] };
const report = {
  id: 'r-1',
  sender: 'EEMU0100000001',
  profileId: 'gas',
  taf: 7,
  period: { from: noon - 3_600_000, to: noon },
  channels: [gas],
  cover: false,
};

test('xmllint finds 28504.27 m3 where devices put it', (context) => {
  const named = (namespace: string, name: string) =>
    `*[namespace-uri()="urn:k461-dke-de:${namespace}-1" and local-name()="${name}"]`;
  const row = ['object', 'attributes', 'buffer', 'simple_data', 'column', 'entry_gateway_signed'].map((name) =>
    named('profile_generic', name),
  );
  const fields = ['value', 'scaler', 'unit', 'status', 'capture_time'].map(
    (name) => `normalize-space(/${row.join('/')}/${named('extension', name)})`,
  );
  const query = `concat(/*/@id, " ", //${named('profile_generic', 'capture_object')}/*[1], " ", ${fields.join(', " ", ')})`;
  expect(
    String(execFileSync(program(context, 'xmllint'), ['--xpath', query, '-'], { input: encodeReport(report) })),
  ).toBe('01005e318027.eemu0100000001.sm 0700030000ff.7els3312345678.sm 2850427 -2 13 0 2026-03-29T12:00:01.250Z\n');
});

test('pseudonyms, extreme values, signatures and empty channels come back exactly', () => {
  const entries = [-(2n ** 63n), 2n ** 64n - 1n].map((raw) => ({ ...entry, raw, signature: Buffer.alloc(64, 0xab) }));
  const channels = [
    { ...gas, owner: 'Pseudo <Nym> & "Co".sm', entries },
    { ...gas, entries: [] },
  ];
  for (const each of [
    report,
    { ...report, channels, meteringPoint: 'DE01 ', sender: 'Ä' },
    { ...report, channels: [], cover: true },
  ]) {
    expect(decodeReport(Buffer.from(encodeReport(each)))).toEqual(each);
  }
});

test.each([
  ['A008000020000000', 1],
  ['A004000020000000', 2],
  ['A040000020000000', 3],
  ['A000000020400000', 3],
  ['A000000020004000', 4],
  ['A084000020000000', 4],
])('the status word %s is the PTB status %i', (status, code) => {
  const channels = [{ ...gas, entries: [{ ...entry, status }] }];
  expect(encodeReport({ ...report, channels })).toContain(`<ns2:unsigned>${code}<`);
});

test.each([
  ['>2850427<', '>28504.27<', 'report.invalid'],
  ['<ns2:scaler>-2', '<ns2:scaler>-1', 'report.invalid'],
  ['<ns1:column id="1" count="1"', '<ns1:column id="1" count="2"', 'report.invalid'],
  ['<ns1:column id="1"', '<ns1:column id="2"', 'report.invalid'],
  ['01.250Z', '01.250', 'report.invalid'],
  ['obis="7-0', 'obis="777-0', 'report.invalid'],
  ['<emu:taf>7</emu:taf>', '', 'xml.missing'],
  ['report version="1"', 'report version="2"', 'report.version'],
])('changing %s to %s is refused with its line', (from, to, code) => {
  const refusal = attempt(() => decodeReport(encodeReport(report).replace(from, to)));
  expect(refusal).toMatchObject({ name: 'Rejection', code, position: { line: expect.any(Number) } });
});
