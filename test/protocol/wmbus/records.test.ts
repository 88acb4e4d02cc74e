import { expect, test } from 'vitest';
import { attempt } from '../../../src/base/rejection.ts';
import { Cursor } from '../../../src/protocol/wmbus/cursor.ts';
import { encodeRecord } from '../../../src/protocol/wmbus/encode-record.ts';
import { describeValue, readRecords } from '../../../src/protocol/wmbus/records.ts';
import { encodeMeterValues, meterValues } from '../../../src/protocol/wmbus/registers.ts';
import { hex } from './annex.ts';

const read = (bytes) => readRecords(new Cursor(bytes, 0, 'application')).records;

test.for([
  ['052B CDCCCC3D', '0.1 W'],
  ['0513 00007AC4', '-1 m3'],
  ['052B 0000C07F', 'no valid value'],
  ['0713 8877665544332211', '1234605616436508.552 m3'],
  ['042B 86F1FFFF', '-3706 W'],
  ['0D13 D23412', '-1.234 m3'],
  ['0D13 E3010001', '65.537 m3'],
  ['027C 03485225 2A00', '42 %RH'],
  ['02FC 03485225 74 D411', '45.64 %RH'],
  ['0CFC A273 046C616769 26084275', '75420.826 igal/h'],
  ['036D 3B3217', '23:50:59'],
  ['026C 1E32', 'no valid value'],
  ['02FB2E F401', '50 Hz'],
  ['02BB56 0300', '3 h'],
  ['0D931F 04 7101 05FF', 'increments, spacing 1 d: 0.005, - m3'],
])('the record %s reads as %s', ([bytes, expected]) => {
  expect(read(hex(bytes)).map(({ value, unit }) => describeValue(value, unit))).toEqual([expected]);
});

test.for([
  ['0413 0102', 'wmbus.truncated'],
  ['3F', 'wmbus.record'],
  ['0D13 FF', 'wmbus.record'],
  [`${'80'.repeat(11)}0013`, 'wmbus.record'],
])('the record %s is refused as %s', ([bytes, code]) => {
  expect(attempt(() => read(hex(bytes))).code).toBe(code);
});

test('the encoder writes places, dates, texts and negative BCD', () => {
  const place = { storage: 2 ** 40 + 5, tariff: 9, subunit: 3, function: 'maximum' };
  const value = { type: 'bcd', length: 3, raw: -2n };
  expect(read(encodeRecord({ ...place, vif: [0x2d], value }))).toMatchObject([{ ...place, value: { raw: -2n } }]);
  expect(encodeRecord({ vif: [0x6d], value: { type: 'date', text: '2008-05-31T23:50' } })).toEqual(hex('046D32371F15'));
  expect(encodeRecord({ vif: [0xfd, 0x0c], value: { type: 'text', text: 'BKG4' } })).toEqual(hex('0DFD0C0434474B42'));
  expect(() => encodeRecord({ vif: [0x13], value: { ...value, raw: 1_000_000n } })).toThrow('cannot carry');
});

test.for([
  [2, '1-0:1.8.0*255', 30, 0, '0403'],
  [2, '1-0:2.8.1*255', 30, -1, '8410823C'],
  [2, '1-0:32.7.0*255', 35, -1, '04FDC8FC01'],
  [3, '7-0:3.0.0*255', 13, -3, '04933A'],
  [4, '6-0:1.0.0*255', 30, 3, '0406'],
  [6, '9-0:1.0.0*255', 13, -3, '0413'],
  [7, '8-0:1.0.0*255', 13, -3, '0413'],
])('device type %i sends and reads %s', ([deviceType, obis, unit, scaler, difVif]) => {
  const values = [{ obis, unit, scaler, raw: 1234n }];
  const records = read(encodeMeterValues(values));
  expect(records[0].difVif).toBe(difVif);
  expect(meterValues(deviceType, records)).toEqual(values);
});

test('stored, extreme, backward and invalid volumes are no current value', () => {
  expect(meterValues(7, read(hex('4113 01 1113 02 01933C 03 0413 00000080')))).toEqual([]);
});
