import { Rejection } from '../../base/rejection.ts';
import type { Series, Store } from '../store/store.ts';
import type { LogRecord } from './log-record.ts';

export type LogId = 'system' | 'calibration' | `consumer/${string}`;

export interface LogQuery {
  /** The first record number wanted: the lowest, or with `newestFirst` the highest. */
  readonly fromIndex?: number;
  readonly count: number;
  /** From `fromTime` up to, but not including, `toTime`. */
  readonly fromTime?: number;
  readonly toTime?: number;
  readonly newestFirst?: boolean;
}

export interface LogPage {
  readonly records: LogRecord[];
  /** The `fromIndex` of the next page, if there is one. */
  readonly next?: number;
}

const BATCH = 512;
/** A row that was given a higher key, or text for one, must not upset the numbering: the alarm about it needs a number. */
const HIGHEST_NUMBER = 2 ** 40;

/** One log. Records can be added and read; only age takes them out again. */
export class Logbook {
  readonly #id: LogId;
  readonly #records: Series<LogRecord>;

  constructor(store: Store, id: LogId) {
    this.#id = id;
    this.#records = store.series(`log/${id}`);
  }

  /** How many records were ever written. */
  get written(): number {
    return Math.floor(this.#records.keys({ from: 1, to: HIGHEST_NUMBER, descending: true, limit: 1 })[0] ?? 0);
  }

  /** How many are kept. */
  get size(): number {
    return this.written - (this.#records.keys({ from: 1, to: HIGHEST_NUMBER, limit: 1 })[0] ?? 1) + 1;
  }

  append(fields: Omit<LogRecord, 'record_number'>): LogRecord {
    const record = { record_number: this.written + 1, ...fields };
    this.#records.put(record.record_number, record);
    return record;
  }

  read({ fromIndex, count, fromTime = -Infinity, toTime = Infinity, newestFirst = false }: LogQuery): LogPage {
    const records: LogRecord[] = [];
    for (const record of this.#from(fromIndex, newestFirst)) {
      const time = Date.parse(record.datetime);
      if (time < fromTime || time >= toTime) continue;
      if (records.length === count) return { records, next: record.record_number };
      records.push(record);
    }
    return { records };
  }

  /** Deletes the records before `instant`, except the newest, which carries the numbering. Returns how many went. */
  deleteBefore(instant: number, atMost: number = Infinity): number {
    if (this.#id === 'calibration') throw new Rejection('log.permanent', 'nothing is deleted from the calibration log');
    let kept = this.written;
    let left = atMost;
    for (const record of this.#from(undefined, false)) {
      if (Date.parse(record.datetime) < instant && left-- > 0) continue;
      kept = record.record_number;
      break;
    }
    return this.#records.deleteRange({ to: kept - 1 });
  }

  *#from(start: number | undefined, descending: boolean): Generator<LogRecord> {
    let rest = descending ? { from: 1, to: start ?? HIGHEST_NUMBER } : { from: start ?? 1, to: HIGHEST_NUMBER };
    for (let limit = 8; ; limit = Math.min(2 * limit, BATCH)) {
      // The keys say how far a batch reaches, since its damaged records are left out.
      const last = this.#records.keys({ ...rest, descending, limit }).at(-1);
      if (last === undefined) return;
      for (const { value } of this.#records.range({ ...rest, descending, limit })) yield value;
      rest = descending ? { ...rest, to: Math.ceil(last) - 1 } : { ...rest, from: Math.floor(last) + 1 };
    }
  }
}
