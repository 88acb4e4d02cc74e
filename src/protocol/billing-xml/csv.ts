import { formatDecimal } from '../../base/decimal.ts';
import { type Obis, parseObis } from '../../base/obis.ts';
import { attempt, InputError, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { UNIT, unitSymbol } from '../../base/units.ts';
import { type DecimalMark, numberColumn } from '../csv/numbers.ts';
import { cellError, findColumn, looksLikeDate, type Row, type Table } from '../csv/table.ts';
import { type TableZone, timeColumn } from '../csv/times.ts';
import { type Dialect, writeTable } from '../csv/write.ts';
import { CLEAN_STATUS, type PtbStatus, ptbStatus } from '../status-word.ts';
import type { ListedValue, ValueList } from './value-list.ts';
import { type BillingDocument, dateTime } from './write.ts';

/** The same lists as a table: one row for each value. */
export function writeListsCsv(
  { tariffName, originals, derived }: Pick<BillingDocument, 'tariffName' | 'originals' | 'derived'>,
  dialect?: Dialect,
): string {
  const rows = (kind: string, lists: readonly ValueList[]) =>
    lists.flatMap(({ owner, obis, unit, values }) =>
      values.map((value) => {
        const { captureTime, targetTime = captureTime, status, ptb } = value;
        return [
          dateTime(captureTime),
          dateTime(targetTime),
          kind,
          owner,
          obis,
          value,
          unitSymbol(unit),
          status,
          ptb,
          tariffName,
        ];
      }),
    );
  const headings = [
    'capture_time',
    'target_time',
    'list',
    'meter',
    'obis',
    'value',
    'unit',
    'status_word',
    'status_ptb',
    'profile',
  ];
  return writeTable([headings, ...rows('original', originals), ...rows('derived', derived)], dialect);
}

/** What to assume where the table does not say. */
export interface TableDefaults {
  readonly obis: Obis;
  readonly unit?: string;
  readonly decimal?: DecimalMark;
  readonly zone?: TableZone;
}

const HEADINGS = {
  time: /^(capture[ _-]?time|time ?stamp|date[ _/-]?time|date|datum|zeitstempel|zeitpunkt|datum[ /]+uhrzeit)\b/i,
  clock: /^(time|zeit|uhrzeit)\b(?! ?stamp)/i,
  target: /^target[ _-]?time\b/i,
  value: /^(value|reading|meter[ _-]reading|wert|messwert|z(ä|ae)hlerstand|stand)(?![a-z])/i,
  unit: /^(unit|einheit)$/i,
  obis: /^obis([ _-]?(code|kennzahl))?$/i,
  meter: /^(meter([ _-]?id)?|z(ä|ae)hler(nummer|[ _-]?id)?)$/i,
  list: /^list$/i,
  word: /^status[ _-]?(word|wort|fnn)$/i,
  ptb: /^(status([ _-]?ptb)?|ptb([ _-]?status)?)$/i,
} as const;

const OBIS_IN_HEADING = /(\d+-\d+:)?\d+\.\d+\.\d+(\*\d+)?/;
const UNIT_IN_HEADING = /[([_ ]((?:[kmg][ _]?)?(?:wh|varh|vah|w|j)|m[3³])\s*[)\]]?$/i;

/** Meter readings from a table with a `value` column, or with one column for each OBIS code. */
export function readListsCsv(whole: Table, defaults: TableDefaults): ValueList[] {
  const column = (name: keyof typeof HEADINGS): number | undefined => findColumn(whole, HEADINGS[name]);
  const cells = (name: keyof typeof HEADINGS): ((row: Row) => string) => {
    const index = column(name) ?? -1;
    return (row) => row.cells[index] ?? '';
  };
  const [listOf, meterOf, obisOf, unitOf] = [cells('list'), cells('meter'), cells('obis'), cells('unit')];
  const table = { ...whole, rows: whole.rows.filter((row) => listOf(row).toLowerCase() !== 'derived') };
  const timing = { zone: defaults.zone, series: (row: Row) => `${meterOf(row)} ${obisOf(row)}` };
  const [date, clock, target] = [column('time'), column('clock'), column('target')];
  const time = date ?? clock ?? target ?? table.rows[0]?.cells.findIndex(looksLikeDate) ?? -1;
  if (time < 0) throw tableError(table, 'no column holds the time: head it "time"');
  const times = timeColumn(table, time, { ...timing, clockColumn: date === undefined ? undefined : clock });
  const targets = target === undefined ? [] : timeColumn(table, target, timing);
  const statusOf = statusReader(table, column('word'), column('ptb'));

  const lists = new Map<string, Omit<ValueList, 'values'> & { values: Map<number, ListedValue> }>();
  for (const index of valueColumns(table, column('value'), time)) {
    const heading = table.headings[index] ?? '';
    const headingUnit = UNIT_IN_HEADING.exec(heading)?.[1]?.replace(/[ _]/, '');
    for (const [at, number] of numberColumn(table, index, defaults.decimal).entries()) {
      const [row, captureTime] = [table.rows[at], times[at]];
      if (!number || !row || captureTime === undefined) continue;
      const refuse = (cause: string): InputError => cellError(table, row, index, 'readings.invalid', cause);
      const obis = readObis(obisOf(row) || OBIS_IN_HEADING.exec(heading)?.[0], defaults.obis, refuse);
      const { unit, power } = readUnit(unitOf(row) || headingUnit || defaults.unit, refuse);
      const owner = meterOf(row).toUpperCase();
      const list = lists.get(`${owner} ${obis}`) ?? { owner, obis, unit, values: new Map<number, ListedValue>() };
      const value = {
        raw: number.raw,
        scaler: number.scaler + power,
        captureTime,
        targetTime: targets[at],
        ...statusOf(row),
      };
      const twin = list.values.get(captureTime);
      if (unit !== list.unit) throw refuse(`earlier values of ${obis} are in ${unitSymbol(list.unit)}`);
      if (twin && formatDecimal(twin) !== formatDecimal(value))
        throw refuse(`${obis} already has another value for this time`);
      list.values.set(captureTime, twin ?? value);
      lists.set(`${owner} ${obis}`, list);
    }
  }
  if (lists.size === 0) throw tableError(table, 'the table holds no meter readings');
  return [...lists.values()].map((list) => ({
    ...list,
    values: [...list.values.values()].sort((a, b) => a.captureTime - b.captureTime),
  }));
}

function tableError({ file }: Table, message: string): InputError {
  return new InputError('readings.invalid', message, { position: { file } });
}

function valueColumns(table: Table, named: number | undefined, time: number): number[] {
  const byCode = [...table.headings.keys()].filter((index) => OBIS_IN_HEADING.test(table.headings[index] ?? ''));
  if (byCode.length > 0) return byCode;
  if (named !== undefined) return [named];
  if (table.headings.length === 0 && table.rows[0]?.cells.length === 2) return [1 - time];
  throw tableError(table, 'no column holds the meter readings: head it "value", or with its OBIS code');
}

/** `1.8.0` is short for electricity. */
function readObis(text: string | undefined, fallback: Obis, refuse: (cause: string) => InputError): Obis {
  if (!text) return fallback;
  const obis = attempt(() => parseObis(/^\d+\.\d+\.\d+(\*\d+)?$/.test(text) ? `1-0:${text}` : text));
  if (obis instanceof Rejection) throw refuse(printable(obis.message));
  return obis;
}

const PREFIXES: Readonly<Record<string, number>> = { '': 0, k: 3, K: 3, M: 6, G: 9 };

function readUnit(text: string | undefined, refuse: (cause: string) => InputError): { unit: number; power: number } {
  if (!text) throw refuse('the unit is not given: add it to the heading, as in "value (kWh)", or pass --unit');
  const symbol = text.replace('³', '3');
  for (const [name, unit] of Object.entries(UNIT)) {
    const power = PREFIXES[symbol.slice(0, -name.length)];
    if (power !== undefined && symbol.toLowerCase().endsWith(name.toLowerCase())) return { unit, power };
  }
  const code = /^unit (\d{1,3})$/.exec(text)?.[1];
  if (code) return { unit: Number(code), power: 0 };
  throw refuse(`"${printable(text, 20)}" is not a unit such as Wh, kWh, MWh or m3`);
}

function statusReader(
  table: Table,
  wordColumn = -1,
  ptbColumn = -1,
): (row: Row) => Pick<ListedValue, 'status' | 'ptb'> {
  return (row) => {
    const status = row.cells[wordColumn]?.toUpperCase() || CLEAN_STATUS;
    const stated = row.cells[ptbColumn] || '0';
    if (!/^[AE][0-9A-F]{15}$/.test(status)) {
      throw cellError(table, row, wordColumn, 'readings.invalid', `expected a status word such as ${CLEAN_STATUS}`);
    }
    if (!/^[0-4]([.,]0+)?$/.test(stated))
      throw cellError(table, row, ptbColumn, 'readings.invalid', 'expected a PTB status from 0 to 4');
    return { status, ptb: Math.max(ptbStatus(status), Number(stated.charAt(0))) as PtbStatus };
  };
}
