import { once } from 'node:events';
import { Duplex } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt } from '../../../src/base/rejection.ts';
import { FramedStream } from '../../../src/protocol/socks/framing.ts';
import {
  decodeChoice,
  decodeConnect,
  decodeGreeting,
  decodeReply,
  encodeConnect,
  isAddress,
  targetOf,
} from '../../../src/protocol/socks/messages.ts';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

function wire() {
  const sent = [];
  const transport = new Duplex({ read() {}, write: (chunk, _encoding, done) => done(void sent.push(chunk)) });
  return { transport, framed: new FramedStream(transport), sent: () => Buffer.concat(sent) };
}

test.for([
  ['05 01 00 03 03 656d74 075b', { by: 'name', host: 'emt', port: 1883 }],
  ['05 01 00 01 7f000001 1c25', { by: 'address', host: '127.0.0.1', port: 7205 }],
  ['05 01 00 04 20010db8000000000000000000000a01 0001', { by: 'address', host: '2001:db8::a01', port: 1 }],
])('the request %s reads and writes as RFC 1928 lays it out', ([text, target]) => {
  const bytes = hex(text);
  expect(decodeConnect(bytes)).toEqual({ value: target, length: bytes.length });
  expect(encodeConnect(target)).toEqual(bytes);
  for (let length = 0; length < bytes.length; length++)
    expect(decodeConnect(bytes.subarray(0, length))).toBeUndefined();
});

test.for([
  ['04 01', 'socks.version'],
  ['05 02', 'socks.command'],
  ['05 01 00 02', 'socks.address-type'],
  ['05 01 00 03 00 0000', 'socks.name'],
  ['05 01 00 03 01 41 0000', 'socks.name'],
])('the request %s is refused with %s', ([text, code]) => {
  expect(attempt(() => decodeConnect(hex(text))).code).toBe(code);
});

test('an address matches in any spelling, and only with its port', () => {
  const target = targetOf({ host: '::1', port: 7205 });
  expect(isAddress(target, { host: '0:0:0:0:0:0:0:1', port: 7205 })).toBe(true);
  expect(isAddress(target, { host: '::1', port: 7206 })).toBe(false);
  expect(isAddress(target, { host: '1::', port: 7205 })).toBe(false);
});

test('any bytes give a message, a wish for more, or a refusal', () => {
  const bytes = fc.tuple(fc.constantFrom('', '05', '05010003', '05010004'), fc.uint8Array({ maxLength: 40 }));
  const property = fc.property(bytes, ([start, rest]) => {
    const input = Buffer.concat([hex(start), rest]);
    for (const decode of [decodeGreeting, decodeChoice, decodeConnect, decodeReply]) {
      const result = attempt(() => decode(input));
      expect(result === undefined || result.length <= input.length || result.code.startsWith('socks.')).toBe(true);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('each record goes out in one frame with the state of its phase, however it was cut', async () => {
  const records = ['16 0303 0001 aa', '14 0303 0001 01', '17 0303 0001 bb', '15 0303 0001 cc'];
  const { framed, sent } = wire();
  for (const byte of hex(records.join(''))) framed.write(Buffer.of(byte));
  await once(framed.end(), 'finish');
  expect(sent()).toEqual(hex(records.map((record, at) => `01 0${[1, 1, 3, 4][at]} 0006 ${record}`).join('')));
});

test('frames come in however they were cut, and an empty closing frame ends the stream', async () => {
  const { framed, transport } = wire();
  for (const byte of hex('01 01 0002 aabb  01 03 0000  01 03 0001 cc  01 04 0000  01 03 0001 dd'))
    transport.push(Buffer.of(byte));
  expect(await buffer(framed)).toEqual(hex('aabbcc'));
});

test('TLS without its framing is refused with advice', async () => {
  const { framed, transport } = wire();
  transport.push(hex('16 0301 0001 01'));
  const [error] = await once(framed, 'error');
  expect([error.code, transport.destroyed]).toEqual(['socks.frame', true]);
});
