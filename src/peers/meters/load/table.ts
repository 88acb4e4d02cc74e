import { berlinOffset } from '../../../base/berlin.ts';
import { rescale } from '../../../base/decimal.ts';
import { readUserText } from '../../../base/files.ts';
import { InputError } from '../../../base/rejection.ts';
import { printable } from '../../../base/text.ts';
import { formatDuration, HOUR } from '../../../base/time.ts';
import { UNIT } from '../../../base/units.ts';
import { numberColumn } from '../../../protocol/csv/numbers.ts';
import {
  cellError,
  findColumn,
  looksLikeDate,
  MAX_TABLE_BYTES,
  type Row,
  readTable,
  type Table,
} from '../../../protocol/csv/table.ts';
import { timeColumn } from '../../../protocol/csv/times.ts';
import type { Medium } from '../medium.ts';
import type { CsvLoadSettings } from '../settings.ts';
import type { Recording } from './recorded.ts';

type Unit = NonNullable<CsvLoadSettings['unit']>;

/** `digits` is the power of ten that turns the unit into milliwatts, milliwatt hours or millilitres. */
const UNITS: Readonly<Record<Unit, { readonly digits: number; readonly measures: number; readonly isRate?: true }>> = {
  W: { digits: 3, measures: UNIT.Wh, isRate: true },
  kW: { digits: 6, measures: UNIT.Wh, isRate: true },
  Wh: { digits: 3, measures: UNIT.Wh },
  kWh: { digits: 6, measures: UNIT.Wh },
  l: { digits: 3, measures: UNIT.m3 },
  m3: { digits: 6, measures: UNIT.m3 },
};

const REGISTER = /stand|register|reading|total|kumul|cumul|[12]\.8\.0/i;
const AMOUNT = /verbrauch|consumption|usage|menge|amount|lastgang|[12]\.29\.0/i;
const END = /(?<![a-z])(bis|ende?|until|to)(?![a-z])/i;
const CLOCK = /^\d{1,2}:\d\d/;

interface Point {
  readonly row: Row;
  readonly time: number;
  readonly value: number;
}

type Refuse = (point: Point, code: string, message: string) => InputError;

/** Reads a user's table of times and values: power, the amount of each interval, or a register. */
export function readRecording(settings: CsvLoadSettings, medium: Medium): Recording {
  const table = readTable(readUserText(settings.csv, MAX_TABLE_BYTES), settings.csv);
  const { dateColumn, clockColumn, valueColumn } = columnsOf(table, settings.column);
  const heading = table.headings[valueColumn] ?? '';
  const unit = UNITS[unitOf(table, heading, settings, medium)];
  const times = timeColumn(table, dateColumn, { clockColumn, zone: settings.zone });
  const numbers = numberColumn(table, valueColumn, settings.decimal);
  const refuse: Refuse = ({ row }, code, message) => cellError(table, row, valueColumn, code, message);

  const points = table.rows.map((row, index): Point => {
    const number = numbers[index];
    const point = { row, time: times[index] ?? 0, value: number ? Number(rescale(number, -unit.digits)) : Number.NaN };
    if (!number) throw refuse(point, 'load.missing', 'the value is missing. Write 0 if nothing flowed');
    if (Math.abs(point.value) > 1e15) throw refuse(point, 'load.range', 'no meter counts this far');
    if (point.value >= 0 || medium.name === 'electricity') return point;
    throw refuse(point, 'load.negative', 'only electricity can flow backwards');
  });
  points.sort((a, b) => a.time - b.time);
  const step = usualStep(table, points, refuse);
  if (!unit.isRate && holdsRegister(table, heading, points, settings)) return fromRegister(points, step, refuse);
  const stamps = settings.stamps ?? (END.test(table.headings[clockColumn ?? dateColumn] ?? '') ? 'end' : 'start');
  const amounts = unit.isRate
    ? points.map((point) => ({ ...point, value: Math.round((point.value * step) / HOUR) }))
    : points;
  return fromAmounts(amounts, step, stamps === 'end' ? step : 0, refuse);
}

function columnsOf(
  table: Table,
  wanted: string | undefined,
): { dateColumn: number; clockColumn?: number; valueColumn: number } {
  const sample = table.rows.slice(0, 100);
  const width = Math.max(table.headings.length, ...sample.map(({ cells }) => cells.length));
  const columnsWith = (test: (cell: string) => boolean): number[] =>
    Array.from({ length: width }, (_, column) => column).filter((column) =>
      sample.some(({ cells }) => test(cells[column] ?? '')),
    );
  const [dateColumn] = columnsWith(looksLikeDate);
  if (dateColumn === undefined)
    throw fileError(table, 'load.columns', 'no column holds times like 31.03.2024 14:15 or 2024-03-31T14:15');
  const [clockColumn] = columnsWith((cell) => /\d:\d\d/.test(cell)).includes(dateColumn)
    ? []
    : columnsWith((cell) => CLOCK.test(cell));
  const numeric = columnsWith((cell) => /^[+\-−.,]?\d/.test(cell) && !looksLikeDate(cell) && !cell.includes(':'));
  const withUnit = numeric.filter((column) => unitIn(table.headings[column] ?? ''));
  const choices = withUnit.length > 0 ? withUnit : numeric;
  const valueColumn =
    wanted === undefined ? (choices.length === 1 ? choices[0] : undefined) : findColumn(table, wanted);
  if (valueColumn !== undefined) return { dateColumn, clockColumn, valueColumn };
  const names = choices
    .slice(0, 10)
    .map((column) => `"${printable(table.headings[column] || `column ${column + 1}`, 40)}"`);
  const problem = wanted === undefined ? 'several columns hold numbers' : `no column is headed "${wanted}"`;
  throw fileError(
    table,
    'load.columns',
    names.length > 0 ? `${problem}. Set "column" to one of ${names.join(', ')}` : 'no column holds numbers',
  );
}

function unitIn(text: string): Unit | undefined {
  const word = /(?<![\p{L}\d])((?:[kMG][ _]?)?W(?:[ _]?h)?|m[3³]|lit(?:er|re)s?|(?<=[([])l)(?![\p{L}\d/])/iu
    .exec(text)?.[1]
    ?.toLowerCase();
  const symbol = word
    ?.replace(/[ _]/g, '')
    .replace('³', '3')
    .replace(/^lit.*/, 'l');
  return Object.keys(UNITS).find((unit): unit is Unit => unit.toLowerCase() === symbol);
}

function unitOf(table: Table, heading: string, settings: CsvLoadSettings, medium: Medium): Unit {
  const unitColumn = findColumn(table, /^(unit|einheit)$/i);
  const listed = new Set(
    unitColumn === undefined ? [] : table.rows.map(({ cells }) => unitIn(`(${cells[unitColumn]})`)),
  );
  const named = new Set([settings.unit, unitIn(heading), ...listed].filter((unit) => unit !== undefined));
  const [unit] = named;
  if (named.size > 1)
    throw fileError(table, 'load.unit', `the values are said to be in ${[...named].join(' and in ')}`);
  if (unit && UNITS[unit].measures === medium.unit) return unit;
  const allowed = Object.entries(UNITS).flatMap(([name, { measures }]) => (measures === medium.unit ? [name] : []));
  const problem = unit ? `a meter for ${medium.name} does not count ${unit}` : 'the values have no unit';
  throw fileError(table, 'load.unit', `${problem}. Name one of ${allowed.join(', ')} in the heading, or set "unit"`);
}

function usualStep(table: Table, points: readonly Point[], refuse: Refuse): number {
  const steps = points.slice(1).map((point, index) => {
    const before = points[index];
    if (before?.time !== point.time) return point.time - (before?.time ?? 0);
    const skipped = berlinOffset(point.time) > berlinOffset(point.time - 1);
    const hint =
      ", since Berlin's clocks went from 02:00 to 03:00 that night. If the file keeps winter time or UTC all year, " +
      'set "zone" to cet or utc. If one of the two rows only fills the day up, delete it';
    throw refuse(point, 'load.repeated', `line ${before.row.line} has the same time${skipped ? hint : ''}`);
  });
  const step = steps.sort((a, b) => a - b)[(steps.length - 1) >> 1];
  if (step === undefined) throw fileError(table, 'load.short', 'a load needs at least two rows');
  return step;
}

function holdsRegister(table: Table, heading: string, points: readonly Point[], { values }: CsvLoadSettings): boolean {
  if (values) return values === 'register';
  if (REGISTER.test(heading) !== AMOUNT.test(heading)) return REGISTER.test(heading);
  const rises = points.filter(({ value }, index) => value > (points[index - 1]?.value ?? value)).length;
  const falls = points.filter(({ value }, index) => value < (points[index - 1]?.value ?? value)).length;
  if (falls * 10 >= rises) return false;
  throw fileError(
    table,
    'load.ambiguous',
    'the values keep rising, so they could be a register or the amount of each interval. Set "values" to register or amount',
  );
}

function fromRegister(points: readonly Point[], step: number, refuse: Refuse): Recording {
  const fallen = points.find(({ value }, index) => value < (points[index - 1]?.value ?? 0));
  if (fallen)
    throw refuse(
      fallen,
      'load.falling',
      'the register falls here. If the values are the amount of each interval, set "values" to amount',
    );
  return {
    step,
    times: points.map(({ time }) => time),
    imported: points.map(({ value }) => value),
    exported: points.map(() => 0),
  };
}

/** A negative amount is export. */
function fromAmounts(points: readonly Point[], step: number, shift: number, refuse: Refuse): Recording {
  const [times, imported, exported] = [[(points[0]?.time ?? 0) - shift], [0], [0]];
  for (const [index, point] of points.entries()) {
    const next = points[index + 1]?.time ?? point.time + step;
    // Days of 23 and 25 hours and the jitter of a logger pass; a missing row does not.
    if (Math.abs(next - point.time - step) > step / 4) {
      const gap = `the next row comes ${formatDuration(next - point.time)} later, where ${formatDuration(step)} is usual`;
      throw refuse(point, 'load.gap', `${gap}. Fill the gap, or give register readings, which may have gaps`);
    }
    times.push(shift > 0 ? point.time : next);
    imported.push((imported.at(-1) ?? 0) + Math.max(point.value, 0));
    exported.push((exported.at(-1) ?? 0) + Math.max(-point.value, 0));
  }
  return { step, times, imported, exported };
}

function fileError({ file }: Table, code: string, message: string): InputError {
  return new InputError(code, message, { position: { file } });
}
