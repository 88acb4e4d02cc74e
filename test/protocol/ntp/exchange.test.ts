import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attempt } from '../../../src/base/rejection.ts';
import { ntpRequest, ntpResponse, readNtpResponse } from '../../../src/protocol/ntp/exchange.ts';
import { fromNtpTimestamp, toNtpTimestamp } from '../../../src/protocol/ntp/packet.ts';
import { program } from '../../support/outside.ts';
import { scratchDirectory } from '../../support/scratch.ts';

const noon = Date.parse('2026-03-29T12:00:00Z');
const request = ntpRequest(Buffer.from('0102030405060708', 'hex'));

test('a request holds only what table 14.1 of the guideline recommends', () => {
  expect(request.toString('hex')).toBe(`23000020${'00'.repeat(36)}0102030405060708`);
});

test.each([
  ['1972-01-01T00:00:00.000Z', 2_272_060_800n << 32n],
  ['1999-12-31T00:00:00.500Z', (3_155_587_200n << 32n) + 2n ** 31n],
  ['2036-02-08T00:00:00.000Z', 63_104n << 32n],
])('%s has the timestamp of RFC 5905, figure 4', (time, timestamp) => {
  expect(toNtpTimestamp(Date.parse(time))).toBe(timestamp);
  expect(fromNtpTimestamp(timestamp)).toBe(Date.parse(time));
});

test('tshark reads a response', (context) => {
  const input = `0000 ${ntpResponse(request, noon + 250)
    .toString('hex')
    .replace(/../g, '$& ')}\n`;
  const capture = join(scratchDirectory(), 'ntp.pcapng');
  execFileSync(program(context, 'text2pcap'), ['-q', '-u', '123,123', '-', capture], { input, stdio: 'pipe' });
  const fields = ['ntp.flags.vn', 'ntp.flags.mode', 'ntp.stratum', 'ntp.xmt'].flatMap((field) => ['-e', field]);
  const output = execFileSync(program(context, 'tshark'), ['-n', '-r', capture, '-T', 'fields', ...fields], {
    stdio: 'pipe',
  });
  expect(String(output)).toMatch(/^4\t4\t1\t(Mar 29, 2026 |2026-03-29T)12:00:00\.250/);
}, 30_000);

test("offset and round trip leave out the server's own time", () => {
  const response = ntpResponse(request, noon + 5100, { transmit: toNtpTimestamp(noon + 5133), rootDelay: 500 });
  const sample = readNtpResponse(response, request, { sentAt: noon, receivedAt: noon + 233 });
  expect(sample).toEqual({ offset: 5000, roundTrip: 200, serverError: 250, stratum: 1 });
});

test.each([
  ['ntp.version', { version: 3 }, 0],
  ['ntp.mode', { mode: 5 }, 0],
  ['ntp.unsynchronised', { leap: 3 }, 0],
  ['ntp.unsynchronised', { stratum: 0 }, 0],
  ['ntp.origin', { origin: 1n }, 0],
  ['ntp.timestamp', { transmit: 0n }, 0],
  ['ntp.late', {}, 9001],
])('a response is refused with %s (%#)', (code, fault, delay) => {
  const times = { sentAt: noon, receivedAt: noon + delay };
  expect(attempt(() => readNtpResponse(ntpResponse(request, noon, fault), request, times))).toMatchObject({ code });
});

test('a packet with an extension is refused', () => {
  expect(attempt(() => ntpResponse(Buffer.concat([request, Buffer.alloc(20)]), noon))).toMatchObject({
    code: 'ntp.length',
  });
});
