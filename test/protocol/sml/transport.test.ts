import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt } from '../../../src/base/rejection.ts';
import { crcKermit, crcX25 } from '../../../src/protocol/hdlc/crc.ts';
import { attention } from '../../../src/protocol/sml/attention.ts';
import { decodeMessages } from '../../../src/protocol/sml/decode.ts';
import { encodeMessages } from '../../../src/protocol/sml/encode.ts';
import { objectPath, objectTree } from '../../../src/protocol/sml/objects.ts';
import { serverIdOf } from '../../../src/protocol/sml/server-id.ts';
import { decodeFile, encodeFile, FileCollector, scanFiles } from '../../../src/protocol/sml/transport.ts';
import { program } from '../../support/outside.ts';
import { scratchDirectory } from '../../support/scratch.ts';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const serverId = serverIdOf('1EMU0100000042');
const [clientId, fileId] = [hex('0102030405'), hex('00000001')];
const energy = { obis: '1-0:1.8.0*255', status: 0x1c0104, unit: 30, scaler: -1, value: 29_416_471_626n };
const power = { obis: '1-0:16.7.0*255', unit: 27, scaler: 0, value: -3706n };
const path = objectPath(energy.obis);
const numbered = (...bodies) => bodies.map((body, index) => ({ transactionId: Buffer.of(index + 1), body }));
const listOf = (entries, id = serverId) => ({ kind: 'get-list-response', serverId: id, entries });

const request = numbered(
  { kind: 'open-request', clientId, fileId },
  { kind: 'get-list-request', clientId },
  { kind: 'get-parameter-request', path },
  { kind: 'set-parameter-request', path, tree: objectTree(path, { value: hex('CAFE') }) },
  { kind: 'close-request' },
);
const response = numbered(
  { kind: 'open-response', clientId, fileId, serverId, referenceTime: { kind: 'index', seconds: 77 } },
  listOf([energy, power]),
  { kind: 'get-parameter-response', serverId, path, tree: objectTree(path, energy) },
  attention(serverId, 'ok'),
  { kind: 'close-response' },
);

function framed(content, crc = crcX25) {
  const padding = -content.length & 3;
  const file = Buffer.concat([
    hex('1B1B1B1B01010101'),
    content,
    Buffer.alloc(padding),
    hex(`1B1B1B1B1A0${padding}0000`),
  ]);
  file.writeUInt16LE(crc(file, 0, file.length - 2), file.length - 2);
  return file;
}

test('the checksums give their published check values', () => {
  expect([crcX25(Buffer.from('123456789')), crcKermit(Buffer.from('123456789'), 0, 9)]).toEqual([0x906e, 0x2189]);
});

test('every kind of message is read back as written', () => {
  expect(decodeFile(encodeFile(request))).toEqual(request);
  expect(decodeFile(encodeFile(response))).toEqual(response);
});

test('open-sml reads what we write, and finds every checksum right', () => {
  const { SmlFile } = createRequire(import.meta.url)('open-sml');
  // open-sml 1.0.4 cannot parse a parameter request, not even its own: it never reads the password field.
  const readable = request.filter(({ body }) => !body.kind.includes('parameter'));
  const [asked, answered] = [readable, response].map((messages) => {
    const file = new SmlFile();
    file.parse(Buffer.from(new Uint8Array(encodeFile(messages)).buffer));
    return file;
  });
  expect(asked.messages.map((message) => message.getMessageTag())).toEqual([0x100, 0x700, 0x200]);
  expect(answered.messages.map((message) => message.getMessageTag())).toEqual([0x101, 0x701, 0x501, 0xff01, 0x201]);
  expect([asked.valid, answered.valid]).toEqual([true, true]);
  const entries = answered.messages[1].getMessageBody().getValList().listEntries;
  expect(entries.map((entry) => [String(entry.getValue()), entry.getScaler()])).toEqual([
    ['29416471626', -1],
    ['-3706', 0],
  ]);
});

test('tshark reads what we write, and finds every checksum right', { timeout: 60_000 }, (context) => {
  const capture = join(scratchDirectory(), 'sml.pcap');
  const input = [request, response].map((file) => `0000 ${encodeFile(file).toString('hex').replace(/../g, '$& ')}\n`);
  execFileSync(program(context, 'text2pcap'), ['-q', '-T', '40000,7259', '-', capture], {
    input: input.join(''),
    stdio: 'pipe',
  });
  const options = ['-n', '-r', capture, '-d', 'tcp.port==7259,sml', '-o', 'sml.crc:TRUE', '-V'];
  const text = execFileSync(program(context, 'tshark'), options, { encoding: 'utf8', stdio: 'pipe' });
  expect(text).not.toMatch(/malformed|Expert Info|incorrect/i);
  expect(text.match(/CRC16 Status: Good/g)).toHaveLength(12);
  for (const name of ['GetList.Req', 'GetProcParameter.Res', 'SetProcParameter.Req', 'Attention.Res']) {
    expect(text).toContain(name);
  }
});

test('any value survives, also with escape sequences inside and when it arrives in pieces', () => {
  const piece = fc.constantFrom('1B', '1B1B1B1B', '01010101', '1A', '00', '42'.repeat(100));
  const octets = fc.array(piece, { minLength: 1, maxLength: 12 }).map((pieces) => hex(pieces.join('')));
  const value = fc.oneof(octets, fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n), fc.boolean());
  const survives = fc.property(value, fc.integer({ min: 1, max: 40 }), (value, step) => {
    const messages = numbered(listOf([{ obis: energy.obis, value }]));
    const bytes = Buffer.concat([encodeFile(messages), encodeFile(messages)]);
    const collector = new FileCollector();
    const files = [];
    for (let at = 0; at < bytes.length; at += step) files.push(...collector.push(bytes.subarray(at, at + step)));
    expect(files.map((file) => file.messages)).toEqual([messages, messages]);
  });
  fc.assert(survives, { seed: 1, numRuns: 400 });
});

test('an escape sequence that a meter left single off a four-byte boundary is data', () => {
  const messages = numbered(listOf([{ obis: energy.obis, value: hex('001B1B1B1B00') }]));
  const file = framed(encodeMessages(messages));
  expect(file.indexOf(hex('1B1B1B1B00')) % 4).not.toBe(0);
  expect(decodeFile(file)).toEqual(messages);
});

test('wherever a file is cut off, the next one is found', () => {
  const file = encodeFile(response);
  for (let cut = 1; cut < file.length; cut++) {
    const stretches = [...scanFiles(Buffer.concat([file.subarray(0, cut), file]))];
    expect(stretches.filter(({ refusal }) => !refusal).map(({ offset }) => offset)).toEqual([cut]);
  }
});

test('each checksum is checked by itself', () => {
  const content = Buffer.from(encodeMessages(response));
  content[content.indexOf(serverId)] ^= 1;
  expect(attempt(() => decodeFile(framed(content)))).toMatchObject({ code: 'sml.message-crc' });
  expect(attempt(() => decodeFile(framed(encodeMessages(response), () => 0)))).toMatchObject({
    code: 'sml.transport-crc',
  });
});

test('only a Holley meter may use the KERMIT checksum', () => {
  const fileOf = (id) => framed(encodeMessages(numbered(listOf([energy], serverIdOf(id)))), crcKermit);
  expect(decodeFile(fileOf('1HLY0200000001'))).toHaveLength(1);
  expect(attempt(() => decodeFile(fileOf('1EMU0200000001')))).toMatchObject({ code: 'sml.transport-crc' });
});

test("DZG's sign fault is mended inside its serial ranges only", () => {
  const powerOf = (serial) =>
    decodeFile(encodeFile(numbered(listOf([power], serverIdOf(`1DZG00${serial}`)))))[0].body.entries[0].value;
  expect([41999999, 42000000, 48999999, 49000000, 55000000, 58999999, 59000000].map(powerOf)).toEqual(
    [0, 1, 1, 0, 1, 1, 0].map((faulty) => (faulty ? 65_536n - 3706n : -3706n)),
  );
});

test('size and depth have limits', () => {
  const endless = Buffer.concat([hex('1B1B1B1B01010101'), Buffer.alloc(70_000)]);
  expect(attempt(() => decodeFile(endless))).toMatchObject({ code: 'sml.too-large' });
  const deep = hex(`76 0201 6200 6200 72 630300 ${'71'.repeat(1000)} 01`);
  expect(attempt(() => decodeMessages(deep))).toMatchObject({ code: 'sml.too-deep' });
});

test('a changed message gives a refusal, never another error or another value', () => {
  const content = encodeMessages(response);
  const refused = fc.property(fc.nat(content.length - 1), fc.integer({ min: 1, max: 255 }), (at, flip) => {
    const changed = Buffer.from(content);
    changed[at] ^= flip;
    const outcome = attempt(() => decodeFile(framed(changed)));
    if (Array.isArray(outcome)) expect(outcome).toEqual(response);
    else expect(outcome.code).toMatch(/^sml\./);
  });
  fc.assert(refused, { seed: 2, numRuns: 2000 });
});
