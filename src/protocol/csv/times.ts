import { berlinInstants, fromBerlin, type WallClock } from '../../base/berlin.ts';
import type { InputError } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { HOUR, MINUTE } from '../../base/time.ts';
import { cellError, type Row, type Table } from './table.ts';

/** `cet` is winter time all year, as many meters keep it. */
export type TableZone = 'berlin' | 'cet' | 'utc';

export interface TimeOptions {
  /** The column with the time of day, where it stands apart from the date. */
  readonly clockColumn?: number;
  /** For times that name no zone. The default is what the heading names, or else Berlin. */
  readonly zone?: TableZone;
  /** Which series a row belongs to, where a table has several rows for one time. */
  readonly series?: (row: Row) => string;
}

const STAMP =
  /^(\d{1,4})([./-]) ?(\d{1,2})\2 ?(\d{1,4})(?:(?:T|,? +| - )(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?: ?(AM|PM|UHR))?)? ?(Z|UTC|GMT|MES?Z|CES?T|[+-]\d\d(?::?\d\d)?)?$/;
const LEADS: Readonly<Record<string, number>> = {
  Z: 0,
  UTC: 0,
  GMT: 0,
  MEZ: HOUR,
  CET: HOUR,
  MESZ: 2 * HOUR,
  CEST: 2 * HOUR,
};

interface Stamp {
  readonly row: Row;
  readonly text: string;
  readonly parts: readonly (string | undefined)[];
}

type Refuse = (stamp: Stamp, code: string, cause: string) => InputError;

/**
 * The instants of one column: `31.03.2024 01:15`, ISO 8601, or dates with slashes whose order the column shows. The
 * order of the rows tells October's two hours from 02:00 apart; a time in the hour that March skips is refused.
 */
export function timeColumn(table: Table, column: number, options: TimeOptions = {}): number[] {
  const { clockColumn, zone = zoneOf(table.headings[options.clockColumn ?? column] ?? ''), series } = options;
  const refuse: Refuse = ({ row, text }, code, cause) =>
    cellError(table, row, column, code, `"${printable(text, 40)}" ${cause}`);
  const stamps = table.rows.map((row): Stamp => {
    const text = `${row.cells[column] ?? ''} ${clockColumn === undefined ? '' : (row.cells[clockColumn] ?? '')}`.trim();
    const stamp = { row, text, parts: STAMP.exec(text.toUpperCase()) ?? [] };
    if (stamp.parts.length > 0) return stamp;
    throw refuse(stamp, 'csv.time', 'is not a time like 31.03.2024 14:15 or 2024-03-31T14:15:00+02:00');
  });
  const monthFirst = slashesPutMonthFirst(stamps, refuse);
  const candidates = stamps.map((stamp) => instantsOf(stamp, monthFirst, zone, refuse));
  const instants = candidates.map(([first = 0]) => first);
  if (candidates.every(({ length }) => length === 1)) return instants;

  const bySeries = new Map<string, number[]>();
  for (const [index, { row }] of stamps.entries()) {
    const name = series?.(row) ?? '';
    if (!bySeries.get(name)?.push(index)) bySeries.set(name, [index]);
  }
  for (const indexes of bySeries.values()) {
    const stamp = stamps[settleDoubleHours(indexes, candidates, instants) ?? -1];
    if (!stamp) continue;
    throw refuse(
      stamp,
      'csv.ambiguous-time',
      'came twice that night, and the order of the rows does not tell which is meant. Add +02:00 or +01:00',
    );
  }
  return instants;
}

function zoneOf(heading: string): TableZone {
  if (/(?<![a-z])(utc|gmt)(?![a-z+])/i.test(heading)) return 'utc';
  return /(?<![a-z])(mez|cet|utc\+0?1)(?![a-z])/i.test(heading) && !/mesz|cest/i.test(heading) ? 'cet' : 'berlin';
}

function slashesPutMonthFirst(stamps: readonly Stamp[], refuse: Refuse): boolean {
  const slashed = stamps.filter(({ parts }) => parts[2] === '/' && parts[1]?.length !== 4);
  if (slashed.some(({ parts }) => Number(parts[1]) > 12)) return false;
  if (slashed.some(({ parts }) => Number(parts[3]) > 12)) return true;
  const open = slashed.find(({ parts }) => Number(parts[1]) !== Number(parts[3]));
  if (!open) return false;
  throw refuse(
    open,
    'csv.ambiguous-time',
    'could have the day or the month first, and no other row tells. Write dates like 2024-03-01 or 01.03.2024',
  );
}

function instantsOf(stamp: Stamp, monthFirst: boolean, zone: TableZone, refuse: Refuse): number[] {
  const wall = wallClockOf(stamp, monthFirst);
  if (!wall) throw refuse(stamp, 'csv.time', 'is not a date and time of the calendar');
  const { year, month, day, hour = 0, minute = 0, second = 0 } = wall;
  const fraction = Math.floor(Number(`0.${stamp.parts[8] ?? 0}`) * 1000);
  const lead = leadOf(stamp.parts[10]) ?? { berlin: undefined, cet: HOUR, utc: 0 }[zone];
  if (lead !== undefined) return [Date.UTC(year, month - 1, day, hour, minute, second, fraction) - lead];
  const instants = berlinInstants(wall);
  if (instants.length > 0) return instants.map((instant) => instant + fraction);
  // 02:00 is where the last interval of winter time ends.
  if (minute === 0 && second === 0) return [fromBerlin(wall)];
  const mend =
    'If the file keeps winter time or UTC all year, pass --zone cet or --zone utc, or add (MEZ) or (UTC) to the heading. ' +
    'If the rows from 02:00 to 02:59 only fill the day up, delete them';
  throw refuse(
    stamp,
    'csv.skipped-time',
    `never showed on Berlin's clocks, which went from 02:00 to 03:00 that night. ${mend}`,
  );
}

function wallClockOf({ parts }: Stamp, monthFirst: boolean): WallClock | undefined {
  const [, first = '', mark, middle = '', last = '', hours = '0', minutes = '0', seconds = '0', , half] = parts;
  const [yearText, ...rest] =
    first.length === 4
      ? [first, middle, last]
      : mark === '/' && monthFirst
        ? [last, first, middle]
        : [last, middle, first];
  const [month = 0, day = 0, onDial = 0, minute = 0, second = 0] = [...rest, hours, minutes, seconds].map(Number);
  // 24-03-01 has its year at either end.
  const year = Number(yearText) + (yearText.length === 2 && mark !== '-' ? 2000 : 0);
  const twelve = half === 'AM' || half === 'PM';
  const hour = twelve ? (onDial % 12) + (half === 'PM' ? 12 : 0) : onDial;
  const date = new Date(Date.UTC(year, month - 1, day));
  const inCalendar = year >= 1970 && year < 2200 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  const inDay =
    minute < 60 && second < 60 && hour * 3600 + minute * 60 + second <= 24 * 3600 && !(twelve && onDial > 12);
  return inCalendar && inDay ? { year, month, day, hour, minute, second } : undefined;
}

function leadOf(zone: string | undefined): number | undefined {
  const [, sign, hours, minutes = '0'] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone ?? '') ?? [];
  if (sign === undefined) return zone === undefined ? undefined : LEADS[zone];
  return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}

/** Moves the rows after the clock's step back to the second hour. Returns a row that stays ambiguous. */
function settleDoubleHours(indexes: number[], candidates: readonly number[][], instants: number[]): number | undefined {
  const at = (index: number | undefined): number => instants[index ?? -1] ?? Number.NaN;
  const order = at(indexes[0]) > at(indexes.at(-1)) + HOUR ? indexes.toReversed() : indexes;
  for (let from = 0; from < order.length; from++) {
    const night = Math.floor(at(order[from]) / HOUR);
    const doubled = (index: number | undefined): boolean =>
      candidates[index ?? -1]?.length === 2 && Math.floor(at(index) / HOUR) === night;
    if (!doubled(order[from])) continue;
    let to = from;
    while (doubled(order[to])) to++;
    const run = order.slice(from, to);
    const stepsBack = run.flatMap((index, place) => (at(index) <= at(run[place - 1]) ? [place] : []));
    const endsInFirstHour = stepsBack.length === 0 && from > 0 && to === order.length;
    if (stepsBack.length !== 1 && !endsInFirstHour) return run[0];
    for (const index of run.slice(stepsBack[0] ?? run.length)) instants[index] = at(index) + HOUR;
    from = to - 1;
  }
  return undefined;
}
