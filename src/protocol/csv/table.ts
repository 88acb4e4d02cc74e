import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';

/** Enough for three years of values by the minute. */
export const MAX_TABLE_BYTES: number = 64 * 2 ** 20;
const MAX_ROWS = 2_000_000;
const MAX_ROW_LENGTH = 1 << 16;
/** The rows from which the delimiter and the header are judged. */
const SAMPLE = 200;
/** The comma comes last, since it is also a decimal mark. */
const DELIMITERS = ['\t', ';', '|', ','] as const;

const DATE = /^\d{1,4}[./-] ?\d{1,2}[./-] ?\d{2,4}(?!\d)/;
const NUMBER = /^[+\-−]?[\d.,' ]*\d[.,]?$/;
const TOTAL = /^(summe|gesamt\w*|total|sum)\b/i;

export interface Row {
  readonly line: number;
  /** Trimmed. A row may be shorter than the header. */
  readonly cells: readonly string[];
}

export interface Table {
  readonly file: string | undefined;
  readonly delimiter: string;
  /** Empty if the file has no header. */
  readonly headings: readonly string[];
  /** At least one. */
  readonly rows: readonly Row[];
}

/**
 * Reads a table as spreadsheets save it. It finds the delimiter and the header, and leaves out title rows, empty rows,
 * `#` comments, repeated headers and a closing total. `text` comes from `decodeText` or `readUserText`.
 */
export function readTable(text: string, file?: string): Table {
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const body = declared ? text.slice(declared[0].length - 1) : text;
  const delimiter = declared?.[1] ?? detectDelimiter(body);
  const all = splitRows(body, delimiter, file);
  const start = firstDataRow(all);
  const header = headerOf(all.slice(0, start));
  const headings = header ? headingsOf(header, all.slice(all.indexOf(header) + 1, start)) : [];
  const rows = all.slice(start).filter(({ cells }) => !header || cells.some((cell, i) => cell !== header.cells[i]));
  if (TOTAL.test(rows.at(-1)?.cells.find(Boolean) ?? '')) rows.pop();
  if (rows.length === 0) throw new InputError('csv.empty', 'the table has no rows of values', { position: { file } });
  const table = { file, delimiter, headings, rows };
  const long = header && rows.find(({ cells }) => cells.length > headings.length);
  if (long) {
    const hint =
      delimiter === ',' ? '. A number with a decimal comma needs quotes, or semicolons between the cells' : '';
    throw cellError(
      table,
      long,
      headings.length,
      'csv.width',
      `this row has ${long.cells.length} cells, the header ${headings.length}${hint}`,
    );
  }
  return table;
}

/** The one column whose heading matches. A text matches whatever its letter case, spacing and unit in brackets. */
export function findColumn(table: Table, heading: string | RegExp): number | undefined {
  const plain = (text: string): string =>
    text
      .normalize('NFC')
      .toLowerCase()
      .replace(/[\s_-]+/g, '');
  const matches = (text: string): boolean =>
    typeof heading === 'string'
      ? [text, text.replace(/[([].*/, '')].some((form) => plain(form) === plain(heading))
      : heading.test(text);
  const columns = table.headings.flatMap((text, column) => (matches(text) ? [column] : []));
  if (columns.length <= 1) return columns[0];
  const names = columns.map((column) => `"${printable(table.headings[column] ?? '', 40)}"`).join(' and ');
  throw new InputError('csv.column', `the columns ${names} could each be meant. Rename or remove one`, {
    position: { file: table.file },
  });
}

/** A refusal that names the line and the column's heading. */
export function cellError(table: Table, row: Row, column: number, code: string, message: string): InputError {
  const field = printable(table.headings[column] || `column ${column + 1}`, 40);
  return new InputError(code, message, { position: { file: table.file, line: row.line, field } });
}

export function looksLikeDate(cell: string): boolean {
  return DATE.test(cell);
}

function looksLikeNumber(cell: string): boolean {
  return cell.length < 60 && NUMBER.test(cell) && !DATE.test(cell);
}

function detectDelimiter(text: string): string {
  const lines = text
    .slice(0, 1 << 18)
    .split('\n')
    .filter((line) => /\d/.test(line))
    .slice(0, SAMPLE)
    .map((line) => line.replace(/"[^"]*"/g, 'q').trim());
  const counts = DELIMITERS.map((delimiter) => lines.filter((line) => line.includes(delimiter)).length);
  const most = Math.max(...counts);
  return DELIMITERS.find((_, index) => 2 * (counts[index] ?? 0) > most) ?? ',';
}

/** Every row that is neither empty nor a comment. */
export function splitRows(text: string, delimiter: string, file: string | undefined): Row[] {
  const rows: Row[] = [];
  const keep = (record: string[], { lines }: { lines: number }): undefined => {
    const cells = record.map((cell) =>
      cell
        .replace(/^="(.*)"$/, '$1')
        .replace(/[\u00a0\u2009\u202f]/g, ' ')
        .trim(),
    );
    while (cells.at(-1) === '') cells.pop();
    if (cells.length > 0 && !cells[0]?.startsWith('# ')) rows.push({ line: lines, cells });
    if (rows.length <= MAX_ROWS) return;
    throw new InputError('csv.too-large', `the table has more than ${MAX_ROWS} rows`, { position: { file } });
  };
  try {
    const leniency = {
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      ltrim: delimiter !== '\t',
    };
    parse(text, { ...leniency, delimiter, max_record_size: MAX_ROW_LENGTH, on_record: keep });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const position = { file, line: (rows.at(-1)?.line ?? 0) + 1 };
    const cause = `a quotation mark is never closed, or a row is over ${MAX_ROW_LENGTH} characters long`;
    throw new InputError('csv.syntax', `this is not a table from here on: ${cause}`, { position });
  }
  return rows;
}

/** Values begin with the first row that has a date, or else a number, in the column where most rows have one. */
function firstDataRow(rows: readonly Row[]): number {
  const sample = rows.slice(0, SAMPLE);
  const dates = fullestColumn(sample, looksLikeDate);
  const numbers = fullestColumn(sample, looksLikeNumber);
  const has = (row: Row | undefined, column: number | undefined, test: (cell: string) => boolean): boolean =>
    column !== undefined && test(row?.cells[column] ?? '');
  let start = sample.findIndex((row) =>
    dates === undefined ? has(row, numbers, looksLikeNumber) : has(row, dates, looksLikeDate),
  );
  if (start < 0) return Math.min(1, rows.length);
  // A row whose date is mistyped is still a row of values, and must be refused as one.
  while (
    dates !== undefined &&
    has(rows[start - 1], numbers, looksLikeNumber) &&
    /\d/.test(rows[start - 1]?.cells[dates] ?? '')
  )
    start--;
  return start;
}

function fullestColumn(rows: readonly Row[], test: (cell: string) => boolean): number | undefined {
  const counts: number[] = [];
  for (const { cells } of rows) {
    for (const [column, cell] of cells.entries()) counts[column] = (counts[column] ?? 0) + Number(test(cell));
  }
  const most = counts.reduce((a, b) => Math.max(a, b), 0);
  return most > 0 ? counts.indexOf(most) : undefined;
}

/** The last of the fullest rows above the values. A single cell is a title. */
function headerOf(above: readonly Row[]): Row | undefined {
  const filled = (row: Row): number => row.cells.filter(Boolean).length;
  const most = Math.max(2, ...above.map(filled));
  return above.findLast((row) => filled(row) === most);
}

/** Rows between the header and the values hold units, and join the headings. */
function headingsOf(header: Row, below: readonly Row[]): string[] {
  return header.cells.map((heading, column) =>
    [heading, ...below.map(({ cells }) => cells[column])].filter(Boolean).join(' '),
  );
}
