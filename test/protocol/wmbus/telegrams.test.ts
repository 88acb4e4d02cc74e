import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt, Rejection } from '../../../src/base/rejection.ts';
import { addressOf } from '../../../src/protocol/wmbus/address.ts';
import { TelegramDecoder } from '../../../src/protocol/wmbus/decoder.ts';
import { encodeFragments, encodeTelegram } from '../../../src/protocol/wmbus/encode.ts';
import { FRAGMENT_LIMITS, FragmentJoiner } from '../../../src/protocol/wmbus/fragments.ts';
import { addCrcs, guessFormat, linkCrc, stripCrcs } from '../../../src/protocol/wmbus/frame.ts';
import { formatLine, parseLine } from '../../../src/protocol/wmbus/lines.ts';
import { verifyTelegram } from '../../../src/protocol/wmbus/message.ts';
import { meterValues } from '../../../src/protocol/wmbus/registers.ts';
import { MasterKey } from '../../../src/protocol/wmbus/security.ts';
import { readTelegram } from '../../../src/protocol/wmbus/telegram.ts';
import { jsonLines } from '../../support/cli.ts';
import { sharedData } from '../../support/outside.ts';
import { gasMessage, hex, KEY } from './annex.ts';

const key = new MasterKey(KEY);
const verify = (bytes) => attempt(() => verifyTelegram(readTelegram(bytes), key));
const samples = (context) => jsonLines(readFileSync(sharedData(context, 'wmbus/telegrams.jsonl'), 'utf8'));

test('the encoder reproduces annex N.2.3 and N.2.1 byte for byte', (context) => {
  const frame = (id) => hex(samples(context).find((sample) => sample.id === id).hex);
  expect(addCrcs(encodeTelegram(gasMessage()), 'a')).toEqual(frame('oms-N.2.3'));
  const security = { mode: 5, key: new MasterKey('0102030405060708090A0B0C0D0E0F11') };
  const mode5 = encodeTelegram(gasMessage({ security, accessNumber: 0x2a, configuration: 0x2000 }));
  expect(addCrcs(mode5, 'a')).toEqual(frame('oms-N.2.1'));
});

test('public frames in formats A and B get the same CRCs back', (context) => {
  for (const sample of samples(context).filter(({ link_crc }) => link_crc !== 'none')) {
    const format = sample.link_crc.toLowerCase();
    expect(addCrcs(stripCrcs(hex(sample.hex), format), format)).toEqual(hex(sample.hex));
  }
  expect(linkCrc(Buffer.from('123456789'))).toBe(0xc2b7);
});

test('a gateway accepts none of the telegrams that a receiver has decrypted', (context) => {
  for (const sample of samples(context).filter(({ payload }) => payload === 'already_decrypted')) {
    expect(verify(stripCrcs(hex(sample.hex), sample.link_crc.toLowerCase()))).toBeInstanceOf(Rejection);
  }
});

test('a verified telegram gives its counter and its register', () => {
  const { counter, records } = verify(encodeTelegram(gasMessage()));
  expect(counter).toBe(2739);
  expect(meterValues(3, records)).toEqual([{ obis: '7-0:3.1.0*255', unit: 13, raw: 2850427n, scaler: -2 }]);
});

test('a change to any bit from the MCL on, or of the id, is refused', () => {
  const telegram = encodeTelegram(gasMessage());
  for (let bit = 4 * 8; bit < telegram.length * 8; bit = bit === 8 * 8 - 1 ? 17 * 8 : bit + 1) {
    const changed = Buffer.from(telegram);
    changed[bit >> 3] ^= 1 << (bit & 7);
    expect(verify(changed), `bit ${bit}`).toBeInstanceOf(Rejection);
  }
});

test('each way of falling short of mode 7 has its own code', () => {
  const sentWith = (security) => verify(encodeTelegram(gasMessage({ security })));
  expect(sentWith({ mode: 0 }).code).toBe('wmbus.unencrypted');
  expect(sentWith({ mode: 5, key }).code).toBe('wmbus.mode');
  expect(sentWith({ mode: 7, key: new MasterKey(Buffer.alloc(16)), counter: 1 })).toMatchObject({
    code: 'wmbus.mac',
    offset: 22,
  });
  const whole = encodeTelegram(gasMessage());
  const shortMac = Buffer.concat([whole.subarray(0, 24), whole.subarray(30)]);
  [shortMac[0], shortMac[14], shortMac[17]] = [whole[0] - 6, 9, 0x23];
  expect(verify(shortMac).code).toBe('wmbus.mac-missing');
});

test('records after the encrypted blocks are marked', () => {
  const { records } = verify(encodeTelegram(gasMessage({ clearRecords: hex('01FD74 10') })));
  expect(records.map(({ encrypted }) => encrypted)).toEqual([true, true, true, false]);
});

test('fragments from an adapter join to the message of the meter behind it', () => {
  const records = hex('0C1427048502'.repeat(100));
  const fragments = encodeFragments(gasMessage({ records, adapter: addressOf('EEMU0100000009') }), 100);
  const joiner = new FragmentJoiner();
  const whole = fragments.map((bytes) => joiner.add(readTelegram(bytes))).at(-1);
  expect(whole.deviceId).toBe('7ELS3312345678');
  expect(verifyTelegram(whole, key).records).toHaveLength(100);
});

test('reassembly refuses gaps and late fragments, and is bounded', () => {
  const [first, second, third] = encodeFragments(gasMessage(), 16).map((bytes) => readTelegram(bytes));
  const joiner = new FragmentJoiner();
  joiner.add(first);
  expect(attempt(() => joiner.add(third)).code).toBe('wmbus.fragment-order');
  joiner.add(first);
  expect(attempt(() => joiner.add(second, FRAGMENT_LIMITS.gapMs + 1)).code).toBe('wmbus.fragment-order');
  for (let id = 0; id < 1000; id++) joiner.add({ ...first, link: { ...first.link, id: String(id) } });
  expect(joiner.unfinished).toHaveLength(FRAGMENT_LIMITS.senders);
  const [huge] = encodeFragments(gasMessage({ records: Buffer.alloc(20_000, 0x2f) }));
  expect(attempt(() => joiner.add(readTelegram(huge))).code).toBe('wmbus.too-long');
});

test('a telegram that ends in a format B CRC by chance is still read', () => {
  const telegram = encodeTelegram(gasMessage({ security: { mode: 0 }, records: hex('0413 00000000') }));
  telegram.writeUInt16BE(linkCrc(telegram, 0, telegram.length - 2), telegram.length - 2);
  expect(guessFormat(telegram)).toBe('b');
  const decoded = new TelegramDecoder({ keyFor: () => undefined }).decodeLine(formatLine(telegram));
  expect(decoded.message.records).toHaveLength(1);
});

test('each style of line gives its bytes back, and a frame damaged on air is refused', () => {
  const telegram = encodeTelegram(gasMessage());
  for (const style of ['hex', 'rtl_wmbus', 'wmbusmeters']) {
    expect(parseLine(formatLine(telegram, style))).toMatchObject({ style, bytes: telegram });
  }
  expect(attempt(() => parseLine('T1;0;1;2026-01-01 00:00:00.000;97;148;12345678;0x0944')).code).toBe('wmbus.crc');
});

test('annotations cover every byte once', () => {
  const annotations = [];
  const telegram = encodeTelegram(gasMessage());
  new TelegramDecoder({ keyFor: () => key }).decodeLine(formatLine(telegram), annotations);
  const covered = annotations.flatMap(({ offset, length }) => Array.from({ length }, (_, n) => offset + n));
  expect(covered).toEqual([...telegram.keys()]);
});

test('whatever the bytes, the decoder gives a result or a refusal', () => {
  const decoder = new TelegramDecoder({ keyFor: () => key });
  const edits = fc.array(fc.tuple(fc.integer({ min: 1, max: 40 }), fc.nat(255)), { maxLength: 3 });
  const property = fc.property(fc.uint8Array({ maxLength: 60, size: 'max' }), edits, (records, changes) => {
    for (const bytes of encodeFragments(gasMessage({ records }), 60)) {
      for (const [at, byte] of changes) bytes[at] = byte;
      const { telegram, refusal } = decoder.decodeLine(formatLine(bytes), []);
      expect(telegram ?? refusal).toBeDefined();
    }
  });
  fc.assert(property, { seed: 13757, numRuns: 2000 });
});
