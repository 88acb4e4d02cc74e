import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDecimal } from '../../../src/base/decimal.ts';
import { attempt } from '../../../src/base/rejection.ts';
import { formatInstant } from '../../../src/base/time.ts';
import { numberColumn } from '../../../src/protocol/csv/numbers.ts';
import { findColumn, readTable } from '../../../src/protocol/csv/table.ts';
import { timeColumn } from '../../../src/protocol/csv/times.ts';
import { writeTable } from '../../../src/protocol/csv/write.ts';

const numbers = (cells: string[], mark?) =>
  numberColumn(readTable(`Zeit;Wert\n${cells.map((cell) => `01.01.2024;${cell}`).join('\n')}`), 1, mark).map(
    (value) => value && formatDecimal(value),
  );
const times = (cells: string[], heading = 'Zeit') =>
  timeColumn(readTable(`${heading};Wert\n${cells.map((cell) => `${cell};1`).join('\n')}`), 0).map(formatInstant);

test('a German export with title rows, a unit row and a total is read', () => {
  const table = readTable(
    'Lastgang, Haus 7\nStand;02.04.2024\n\nDatum;Uhrzeit;Verbrauch;\n;;kWh\n01.04.2024;00:15;0,25;\n;;\n01.04.2024;00:30;1.234,5\nSumme;;1.234,75\n',
  );
  expect(table.headings).toEqual(['Datum', 'Uhrzeit', 'Verbrauch kWh']);
  expect(table.rows.map(({ line }) => line)).toEqual([6, 8]);
  expect(findColumn(table, 'UHRZEIT')).toBe(1);
  expect(numberColumn(table, 2).map((value) => formatDecimal(value!))).toEqual(['0.25', '1234.5']);
  expect(timeColumn(table, 0, { clockColumn: 1 }).map(formatInstant)).toEqual([
    '2024-03-31T22:15:00Z',
    '2024-03-31T22:30:00Z',
  ]);
});

test.each([',', ';', '\t', '|'])('the delimiter %j is found', (delimiter) => {
  expect(readTable(`time${delimiter}kWh\n2024-01-01${delimiter}"1,5"`).rows[0].cells).toEqual(['2024-01-01', '1,5']);
});

test('a decimal comma that splits a cell is refused, not cut off', () => {
  expect(attempt(() => readTable('time,kWh\n2024-01-01,1,5'))).toMatchObject({
    code: 'csv.width',
    position: { line: 2 },
  });
});

test('a mistyped date in the first row is refused, not taken for a title', () => {
  expect(attempt(() => times(['01,01.2024', '02.01.2024']))).toMatchObject({ code: 'csv.time', position: { line: 2 } });
});

test('the whole column decides on the decimal mark', () => {
  expect(numbers(['1.234', '12,5', '', '−3'])).toEqual(['1234', '12.5', undefined, '-3']);
  expect(numbers(['1.234', '0.250', '1 000.5'])).toEqual(['1.234', '0.250', '1000.5']);
  expect(numbers(['1.234'], ',')).toEqual(['1234']);
  expect(attempt(() => numbers(['1.234', '17']))).toMatchObject({ code: 'csv.ambiguous-number' });
  expect(attempt(() => numbers(['1.5', '2,5']))).toMatchObject({ code: 'csv.number', position: { line: 3 } });
  expect(attempt(() => numbers(['1,23E+11']))).toMatchObject({ code: 'csv.number' });
});

test('the hour that March skips is refused unless the heading names a fixed zone', () => {
  expect(times(['31.03.2024 01:45', '31.03.2024 03:00'])).toEqual(['2024-03-31T00:45:00Z', '2024-03-31T01:00:00Z']);
  expect(attempt(() => times(['31.03.2024 02:15']))).toMatchObject({ code: 'csv.skipped-time' });
  expect(times(['31.03.2024 02:15'], 'Zeit (MEZ)')).toEqual(['2024-03-31T01:15:00Z']);
  expect(times(['31.03.2024 02:15'], 'time_utc')).toEqual(['2024-03-31T02:15:00Z']);
});

test('the order of the rows tells the two hours of October apart', () => {
  const night = ['01:30', '02:00', '02:30', '02:00', '02:30', '03:00'].map((time) => `27.10.2024 ${time}`);
  const expected = ['26T23:30', '27T00:00', '27T00:30', '27T01:00', '27T01:30', '27T02:00'].map(
    (time) => `2024-10-${time}:00Z`,
  );
  expect(times(night)).toEqual(expected);
  expect(times(night.toReversed())).toEqual(expected.toReversed());
  expect(attempt(() => times([night[0], night[2], night[5]]))).toMatchObject({ code: 'csv.ambiguous-time' });
});

test('other spellings of a time give the same instant', () => {
  const spellings = [
    '1.7.24 24:00',
    '02.07.2024, 00:00 Uhr',
    '2024-07-02',
    '2024-07-01T22:00:00.000Z',
    '2024-07-02 00:00+0200',
  ];
  expect(new Set(times(spellings))).toEqual(new Set(['2024-07-01T22:00:00Z']));
  expect(times(['7/2/2024 12:00 AM', '7/13/2024 1:00 PM'])).toEqual(['2024-07-01T22:00:00Z', '2024-07-13T11:00:00Z']);
  expect(attempt(() => times(['01/02/2024']))).toMatchObject({ code: 'csv.ambiguous-time' });
  expect(attempt(() => times(['30.02.2024']))).toMatchObject({ code: 'csv.time' });
});

test('any text gives a table or a refusal', () => {
  const piece = fc.constantFrom('"', ';', ',', '\t', '\n', '1', '.', '27.10.2024 02:15', 'x', ' ', '-', 'sep=');
  const read = (text: string) =>
    [readTable(text)].map((table) => [attempt(() => numberColumn(table, 1)), timeColumn(table, 0)]);
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => attempt(() => read(pieces.join(''))) !== undefined),
    { seed: 1, numRuns: 2000 },
  );
});

test('written text never becomes a formula, and numbers stay numbers', () => {
  const row = ['=1+1', ' @x', 'a;=b', { raw: -15n, scaler: -1 }, undefined, 7n];
  expect(writeTable([row])).toBe(`'=1+1,' @x,"a;=b",-1.5,,7\r\n`);
  expect(writeTable([row], 'german')).toBe(`\uFEFF'=1+1;' @x;"a;=b";-1,5;;7\r\n`);
});
