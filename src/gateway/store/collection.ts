import type { Row } from './digest.ts';
import type { Collection, Range } from './store.ts';

type Key = string | number;

/** The sealed rows underneath the collections. */
export interface Rows {
  /** The first column of a query. */
  column<T>(sql: string, ...values: unknown[]): T[];
  /** The rows of `records` that the SQL condition selects. It may go on with an order and a limit. */
  select(condition: string, ...values: unknown[]): Row[];
  /** The clear value; for a damaged row `undefined`, or a refusal if `strict`. */
  open(row: Row, strict: boolean): Buffer | undefined;
  write(space: string, key: Key, plain: Buffer): void;
  /** Deletes the rows that `select` would give. */
  erase(condition: string, ...values: unknown[]): number;
}

/** SQLite sorts numbers before text, and text before bytes. */
const LOWEST = Number.NEGATIVE_INFINITY;
const HIGHEST = Buffer.alloc(1);
/** The first byte of a value that is a `Buffer`; JSON never starts with it. */
const BYTES = Buffer.of(0);

export function collection<K extends Key, Value>(rows: Rows, space: string): Collection<K, Value> {
  const bounds = ({ from, to, limit }: Range<K>): unknown[] => [
    space,
    from ?? LOWEST,
    to ?? HIGHEST,
    BigInt(limit ?? -1),
  ];
  const decode = (plain: Buffer): Value => (plain[0] === 0 ? plain.subarray(1) : JSON.parse(plain.toString())) as Value;

  return {
    get(key) {
      const [row] = rows.select('space = ? AND key = ?', space, key);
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
      rows.select(within(range), ...bounds(range)).flatMap((row) => {
        const plain = rows.open(row, false);
        return plain ? [{ key: row.key as K, value: decode(plain) }] : [];
      }),
    keys: (range = {}) => rows.column<K>(`SELECT key FROM records WHERE ${within(range)}`, ...bounds(range)),
    deleteRange: (range = {}) => rows.erase(within(range), ...bounds(range)),
    count: () => rows.column<number>('SELECT count(*) FROM records WHERE space = ?', space)[0] ?? 0,
  };
}

/** With a bare parameter as its limit, SQLite would compile the statement again at every call. */
function within({ descending }: Range<Key>): string {
  return `space = ? AND key BETWEEN ? AND ? ORDER BY key ${descending ? 'DESC' : 'ASC'} LIMIT +?`;
}
