import { stringify } from 'csv-stringify/sync';
import { type Decimal, formatDecimal } from '../../base/decimal.ts';

/** Pass numbers as numbers: text that starts with a minus sign is quoted as a would-be formula. */
export type Cell = string | number | bigint | Decimal | undefined;

/** `plain` is RFC 4180. `german` is what a German Excel opens by double click: semicolons, decimal commas and a BOM. */
export type Dialect = 'plain' | 'german';

/** Writes rows, the header among them. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function writeTable(rows: readonly (readonly Cell[])[], dialect: Dialect = 'plain'): string {
  const german = dialect === 'german';
  const format = (cell: Cell = ''): string => {
    if (typeof cell === 'string') return /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) ? `'${cell}` : cell;
    const digits = typeof cell === 'object' ? formatDecimal(cell) : String(cell);
    return german ? digits.replace('.', ',') : digits;
  };
  const cells = rows.map((row) => row.map((cell) => format(cell)));
  // The other dialect's delimiter is quoted too, or a spreadsheet set to it would start a new cell there.
  const quoted = german ? /[\t\r\n]|,(?!\d)/ : /[;\t\r\n]/;
  return stringify(cells, {
    delimiter: german ? ';' : ',',
    bom: german,
    record_delimiter: '\r\n',
    quoted_match: quoted,
  });
}
