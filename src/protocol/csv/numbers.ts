import type { Decimal } from '../../base/decimal.ts';
import { printable } from '../../base/text.ts';
import { cellError, type Row, type Table } from './table.ts';

export type DecimalMark = ',' | '.';

const SHAPES: Readonly<Record<DecimalMark, RegExp>> = {
  '.': /^([+-]?)(\d{0,40}|[1-9]\d{0,2}(?:[,' ]\d{3}){1,12})(?:\.(\d{0,40}))?(?:e([+-]?\d{1,2}))?$/i,
  ',': /^([+-]?)(\d{0,40}|[1-9]\d{0,2}(?:[.' ]\d{3}){1,12})(?:,(\d{0,40}))?(?:e([+-]?\d{1,2}))?$/i,
};

/**
 * The exact numbers of one column, `undefined` for an empty cell. The whole column decides which mark is the decimal
 * one; if it leaves that open, as a column of values like 1.234 does, it is refused unless `mark` says.
 */
export function numberColumn(table: Table, column: number, mark?: DecimalMark): (Decimal | undefined)[] {
  const decimalMark = mark ?? detectMark(table, column);
  return table.rows.map((row) => {
    const cell = row.cells[column] ?? '';
    if (cell === '') return undefined;
    const value = readNumber(cell, decimalMark);
    if (value && value.scaler <= 0) return value;
    const cause = value
      ? 'has lost digits to a spreadsheet. Format the column as a number and save it again'
      : `is not a number like 1234${decimalMark}5, with "${decimalMark}" as this column's decimal mark`;
    throw cellError(table, row, column, 'csv.number', `"${printable(cell, 40)}" ${cause}`);
  });
}

function readNumber(cell: string, mark: DecimalMark): Decimal | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    SHAPES[mark].exec(cell.replace('−', '-').replaceAll('’', "'")) ?? [];
  const digits = whole.replace(/\D/g, '') + fraction;
  return digits === '' ? undefined : { raw: BigInt(`${sign}${digits}`), scaler: Number(exponent) - fraction.length };
}

function detectMark(table: Table, column: number): DecimalMark {
  let open: Row | undefined;
  for (const row of table.rows) {
    const cell = row.cells[column] ?? '';
    if (!/[.,]/.test(cell)) continue;
    const [point, comma] = [readNumber(cell, '.'), readNumber(cell, ',')];
    if (point && comma) open ??= row;
    else if (point || comma) return point ? '.' : ',';
  }
  const cell = open?.cells[column] ?? '';
  // Where commas part the cells, a point is a decimal point.
  if (!open || (table.delimiter === ',' && cell.includes('.'))) return '.';
  const readings = `${cell.replace(',', '.')} or ${cell.replace(/[.,]/, '')}`;
  const message = `"${cell}" could be ${readings}, and no other row tells. Name the decimal mark, or save the column without thousands marks and with other than three decimals`;
  throw cellError(table, open, column, 'csv.ambiguous-number', message);
}
