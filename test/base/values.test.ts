import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseAddress } from '../../src/base/address.ts';
import { berlinInstants, fromBerlin, toBerlin } from '../../src/base/berlin.ts';
import { parseHex, toHex } from '../../src/base/bytes.ts';
import { aesCmac } from '../../src/base/cmac.ts';
import { formatDecimal, parseDecimal, rescale } from '../../src/base/decimal.ts';
import { deviceIdFromBytes, deviceIdToBytes } from '../../src/base/device-id.ts';
import { parseObis } from '../../src/base/obis.ts';
import { decodeText } from '../../src/base/text.ts';
import { formatDuration, formatInstant, parseDuration, parseInstant } from '../../src/base/time.ts';

test.each([
  [0, 'BB1D6929E95937287FA37D129B756746'],
  [16, '070A16B46B4D4144F79BDD9DD04A287C'],
  [40, 'DFA66747DE9AE63030CA32611497C827'],
  [64, '51F0BEBF7E3B9D92FC49741779363CFE'],
])('CMAC gives the RFC 4493 vector for %i bytes', (length, mac) => {
  const message = parseHex(
    '6bc1bee22e409f96e93d7e117393172a ae2d8a571e03ac9c9eb76fac45af8e51 30c81c46a35ce411e5fbc1191a0a52ef f69f2445df4f9b17ad2b417be66c3710',
  );
  expect(toHex(aesCmac(parseHex('2b7e151628aed2a6abf7158809cf4f3c'), message.subarray(0, length)))).toBe(mac);
});

test('Berlin time agrees with the time zone database', () => {
  const format = new Intl.DateTimeFormat('sv', { timeZone: 'Europe/Berlin', dateStyle: 'short', timeStyle: 'medium' });
  const hours = fc.integer({ min: Date.UTC(1996, 0) / 3.6e6, max: Date.UTC(2037, 0) / 3.6e6 });
  fc.assert(
    fc.property(hours, (hour) => {
      const berlin = toBerlin(hour * 3.6e6);
      const fields = [berlin.year, berlin.month, berlin.day, berlin.hour, berlin.minute, berlin.second];
      expect(fields).toEqual(
        format
          .format(hour * 3.6e6)
          .split(/\D/)
          .map(Number),
      );
      expect(berlinInstants(berlin)).toContain(hour * 3.6e6);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('the skipped hour has no instant and the double hour has two', () => {
  const skipped = { year: 2024, month: 3, day: 31, hour: 2, minute: 15 };
  expect(berlinInstants(skipped)).toEqual([]);
  expect(formatInstant(fromBerlin(skipped))).toBe('2024-03-31T01:00:00Z');
  expect(berlinInstants({ year: 2024, month: 10, day: 27, hour: 2 }).map(formatInstant)).toEqual([
    '2024-10-27T00:00:00Z',
    '2024-10-27T01:00:00Z',
  ]);
});

test('decimals stay exact and round half away from zero', () => {
  expect(formatDecimal({ raw: 2850427n, scaler: -2 })).toBe('28504.27');
  expect(formatDecimal({ raw: -5n, scaler: -3 })).toBe('-0.005');
  expect(['0.0005', '0.0004', '-0.0005'].map((text) => rescale(parseDecimal(text), -3))).toEqual([1n, 0n, -1n]);
});

test("a device id has the guideline's bytes", () => {
  expect(toHex(deviceIdToBytes('E BSI 01 0123 4567'))).toBe('0E425349010012D687');
  expect(deviceIdFromBytes(parseHex('0E425349010012D687'))).toBe('EBSI0101234567');
});

test('values are read as people write them', () => {
  expect(toHex(parseHex('0x0a 0B:0c'))).toBe('0A0B0C');
  expect(['1-0:1.8.0', '0100010800ff'].map(parseObis)).toEqual(['1-0:1.8.0*255', '1-0:1.8.0*255']);
  expect(formatDuration(parseDuration('90 min'))).toBe('1h30m');
  expect(formatInstant(parseInstant('2026-01-01 00:00+0100'))).toBe('2025-12-31T23:00:00Z');
  expect(parseAddress('[::1]:7100')).toEqual({ host: '::1', port: 7100 });
});

test('wrong values are refused with their cause', () => {
  expect(() => parseHex('0 A0')).toThrow(/each byte needs two/);
  expect(() => parseInstant('2026-02-30')).toThrow(/not a time/);
  expect(() => parseDuration('15')).toThrow(/not a duration/);
  expect(() => parseObis('1-0:256.8.0')).toThrow(/up to 255/);
});

test('text is the same in every encoding that people save', () => {
  const utf16 = Buffer.from('\uFEFFZähler €\r\n', 'utf16le');
  const files = [Buffer.from('\uFEFFZähler €\n'), utf16, Buffer.from(utf16).swap16(), utf16.subarray(2)];
  files.push(Buffer.from('Z\xe4hler \x80\r', 'latin1'));
  expect(files.map((bytes) => decodeText(bytes))).toEqual(Array(5).fill('Zähler €\n'));
});
