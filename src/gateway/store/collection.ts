import type { Row } from './digest.ts';
import type { Collection, Range } from './store.ts';

type Key = string | number;

/** The sealed rows underneath the collections. */
export interface Rows {
  query<T>(sql: string, ...values: unknown[]): T[];
  /** The clear value; for a damaged row `undefined`, or a refusal if `strict`. */
  open(row: Row, strict: boolean): Buffer | undefined;
  write(space: string, key: Key, plain: Buffer): void;
  /** Deletes the rows of `records` that the SQL condition selects. */
  erase(condition: string, ...values: unknown[]): number;
}

const BETWEEN = 'space = ? AND key BETWEEN ? AND ?';
/** With a bare parameter here, SQLite compiles the statement again at every call. */
const LIMIT = 'LIMIT +?';
/** SQLite sorts numbers before text, and text before bytes. */
const LOWEST = Number.NEGATIVE_INFINITY;
const HIGHEST = Buffer.alloc(1);
/** The first byte of a value that is a `Buffer`; JSON never starts with it. */
const BYTES = Buffer.of(0);

export function collection<K extends Key, Value>(rows: Rows, space: string): Collection<K, Value> {
  const bounds = ({ from, to }: Range<K>): unknown[] => [space, from ?? LOWEST, to ?? HIGHEST];
  const select = <T>(columns: string, range: Range<K>): T[] => {
    const order = range.descending ? 'DESC' : 'ASC';
    const sql = `SELECT ${columns} FROM records WHERE ${BETWEEN} ORDER BY key ${order} ${LIMIT}`;
    return rows.query<T>(sql, ...bounds(range), BigInt(range.limit ?? -1));
  };
  const decode = (plain: Buffer): Value => (plain[0] === 0 ? plain.subarray(1) : JSON.parse(plain.toString())) as Value;

  return {
    get(key) {
      const [row] = rows.query<Row>('SELECT * FROM records WHERE space = ? AND key = ?', space, key);
      const plain = row && rows.open(row, true);
      return plain && decode(plain);
    },
    put(key, value) {
      rows.write(
        space,
        key,
        Buffer.isBuffer(value) ? Buffer.concat([BYTES, value]) : Buffer.from(JSON.stringify(value)),
      );
    },
    delete(key) {
      rows.erase('space = ? AND key = ?', space, key);
    },
    range: (range = {}) =>
      select<Row>('*', range).flatMap((row) => {
        const plain = rows.open(row, false);
        return plain ? [{ key: row.key as K, value: decode(plain) }] : [];
      }),
    keys: (range = {}) => select<{ key: K }>('key', range).map(({ key }) => key),
    deleteRange: (range = {}) =>
      rows.erase(
        `serial IN (SELECT serial FROM records WHERE ${BETWEEN} ORDER BY key ${range.descending ? 'DESC' : 'ASC'} ${LIMIT})`,
        ...bounds(range),
        BigInt(range.limit ?? -1),
      ),
    count: () => rows.query<{ n: number }>('SELECT count(*) AS n FROM records WHERE space = ?', space)[0]?.n ?? 0,
  };
}
