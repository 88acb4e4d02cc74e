import type Sqlite from 'better-sqlite3';
import { Memo } from '../../base/memo.ts';
import { causeOf, codeOf, Rejection } from '../../base/rejection.ts';
import { Signal } from '../../base/signal.ts';
import type { SecurityModule } from '../../security-module/security-module.ts';
import { collection, type Rows } from './collection.ts';
import { openDatabase } from './database.ts';
import { type Digests, describeDamage, inspect, LONGEST_REPORT, type Row, toggle } from './digest.ts';
import { Seal, STORE_SECRET_BYTES } from './seal.ts';
import type { Series, Store, Table } from './store.ts';

export interface StoreOptions {
  readonly file: string;
  /** Unlocked. */
  readonly module: SecurityModule;
  /** Whether a commit must reach the disk before it is acted on. A killed process loses nothing either way. */
  durable(): boolean;
  readonly create?: boolean;
}

/** What the security module remembers of the store. */
interface Anchor {
  readonly boots: number;
  /** Of the last commit that was anchored. */
  readonly serial: number;
}

const ANCHOR = 'store-anchor';
const HEAD_DAMAGED = "the store's head record is missing or has been altered";
/** Each boot has its own range of serial numbers, so none comes twice even if the file is rolled back. */
const SERIALS_PER_BOOT = 2 ** 32;
/** The older rows in one rolling check. A simulated year has 2,190 such checks. */
const SLICE = { realTime: 8192, accelerated: 64 } as const;

export async function openStore(options: StoreOptions): Promise<Store> {
  const { file, module, create = false } = options;
  const database = openDatabase(file, { create });
  try {
    const stored = await module.readObject(ANCHOR);
    const before: Anchor = stored ? JSON.parse(stored.toString()) : { boots: 0, serial: 0 };
    const anchor = { ...before, boots: before.boots + 1 };
    await module.writeObject(ANCHOR, Buffer.from(JSON.stringify(anchor)), { durable: true });
    return new SealedStore(database, new Seal(await module.secret('store', STORE_SECRET_BYTES)), anchor, options);
  } catch (error) {
    database.close();
    throw error;
  }
}

/**
 * Three things guard the data. Each row has a tag, which finds an edit. The sealed head has a digest of all rows, which
 * finds a row removed or put back. The module has the head's serial number, which finds an older copy of the whole file.
 */
class SealedStore implements Store {
  readonly trouble = new Signal<Rejection>();
  readonly #database: Sqlite.Database;
  readonly #statements = new Memo<Sqlite.Statement>(Infinity);
  readonly #seal: Seal;
  readonly #options: StoreOptions;
  /** Found at boot or by a read. A later write may replace the evidence, so it is kept for the next check. */
  readonly #found = new Set<string>();
  #anchor: Anchor;
  #digests: Digests;
  #nextSerial: number;
  /** As last committed. */
  #head: Row | undefined;
  #depth = 0;
  #durable: boolean | undefined;
  #waiting: (() => void)[] = [];

  readonly #rows: Rows = {
    column: <T>(sql: string, ...values: unknown[]) =>
      this.#statement(sql)
        .pluck()
        .all(...values) as T[],
    select: (condition, ...values) =>
      this.#readRows(`SELECT serial, space, key, hex(body), hex(tag) FROM records WHERE ${condition}`, values),
    open: (row, strict) => {
      const plain = this.#seal.open(row);
      if (plain) return plain;
      const damage = new Rejection('store.integrity', describeDamage(row));
      if (this.#found.size < LONGEST_REPORT) this.#found.add(damage.message);
      this.trouble.emit(damage);
      if (strict) throw damage;
      return undefined;
    },
    write: (space, key, plain) =>
      this.#joining(() => {
        this.#rows.erase('space = ? AND key = ?', space, key);
        const serial = this.#nextSerial++;
        const sealed = this.#seal.close({ serial, space, key }, plain);
        this.#statement('INSERT INTO records VALUES (?, ?, ?, ?, ?)').run(serial, space, key, sealed.body, sealed.tag);
        this.#digests = toggle(this.#digests, serial, this.#seal.share([sealed]));
      }),
    erase: (condition, ...values) =>
      this.#joining(() => {
        const gone = this.#readRows(`SELECT serial, space, key, '', hex(tag) FROM records WHERE ${condition}`, values);
        for (const row of gone) {
          this.#statement('DELETE FROM records WHERE serial = ?').run(row.serial);
          this.#digests = toggle(this.#digests, row.serial, this.#seal.share([row]));
        }
        return gone.length;
      }),
  };

  constructor(database: Sqlite.Database, seal: Seal, anchor: Anchor, options: StoreOptions) {
    this.#database = database;
    this.#seal = seal;
    this.#anchor = anchor;
    this.#options = options;
    const head = this.#readHead();
    this.#head = head;
    // A module that was itself rolled back must not lead to a serial number being used again.
    this.#nextSerial = Math.max(anchor.boots, Math.floor(this.#headSerial / SERIALS_PER_BOOT) + 1) * SERIALS_PER_BOOT;
    this.#digests = {
      all: head?.digest ?? 0n,
      fresh: 0n,
      checkedTo: this.#nextSerial - 1,
      ahead: 0n,
      passedTo: 0,
      passEnd: 0,
    };
    if (!head && !options.create) this.#found.add(HEAD_DAMAGED);
    else if (this.#headSerial < anchor.serial) this.#found.add('the store has been rolled back to an older state');
  }

  table<Value>(name: string): Table<Value> {
    return collection(this.#rows, name);
  }

  series<Value>(name: string): Series<Value> {
    return collection(this.#rows, name);
  }

  names(prefix: string): string[] {
    const names: string[] = [];
    const next = (comparison: string, name: string): string | undefined =>
      this.#rows.column<string>(
        `SELECT space FROM records WHERE space ${comparison} ? ORDER BY space LIMIT 1`,
        name,
      )[0];
    for (let name = next('>=', prefix); name?.startsWith(prefix); name = next('>', name)) names.push(name);
    return names;
  }

  transaction<T>(work: () => T): T {
    const outermost = this.#depth === 0;
    const [digests, waiting] = [this.#digests, this.#waiting.length];
    let result: T;
    if (outermost) this.#followDurability();
    this.#depth++;
    try {
      this.#statement('SAVEPOINT work').run();
      result = work();
      const head = outermost && this.#digests !== digests ? this.#writeHead() : this.#head;
      this.#statement('RELEASE work').run();
      this.#head = head;
    } catch (error) {
      if (this.#database.inTransaction) this.#database.exec('ROLLBACK TO work; RELEASE work');
      this.#digests = digests;
      this.#waiting.length = waiting;
      this.#depth--;
      throw outermost ? this.#reported(error) : error;
    }
    this.#depth--;
    if (outermost) for (const action of this.#waiting.splice(0)) action();
    return result;
  }

  afterCommit(action: () => void): void {
    if (this.#depth === 0) action();
    else this.#waiting.push(action);
  }

  verify(depth: 'rolling' | 'all'): string[] {
    const rowsBetween = (after: number, upTo: number, limit: number): Row[] =>
      this.#rows.select('serial > ? AND serial <= ? ORDER BY serial LIMIT +?', after, upTo, BigInt(limit));
    const slice = this.#options.durable() ? SLICE.realTime : SLICE.accelerated;
    try {
      const [findings, digests] = inspect(
        { seal: this.#seal, rowsBetween },
        this.#digests,
        depth === 'all' ? Infinity : slice,
      );
      this.#digests = digests;
      if (this.#head && this.#readHead()?.serial !== this.#head.serial) this.#found.add(HEAD_DAMAGED);
      return [...new Set([...this.#found, ...findings])];
    } catch (error) {
      if (!codeOf(error)?.startsWith('SQLITE_')) throw error;
      return [...this.#found, `the store cannot be read: ${causeOf(error)}`];
    }
  }

  async anchor(): Promise<void> {
    if (this.#headSerial <= this.#anchor.serial) return;
    this.#anchor = { ...this.#anchor, serial: this.#headSerial };
    await this.#options.module.writeObject(ANCHOR, Buffer.from(JSON.stringify(this.#anchor)));
  }

  scrub(): void {
    this.afterCommit(() => this.#database.pragma('wal_checkpoint(TRUNCATE)'));
  }

  usedBytes(): number {
    const sql =
      'SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size';
    return this.#rows.column<number>(sql)[0] ?? 0;
  }

  abandon(): void {
    this.#statement('BEGIN').run();
    this.#depth++;
  }

  close(): void {
    if (!this.#database.open) return;
    this.#database.close();
    this.#seal.destroy();
  }

  get #headSerial(): number {
    return this.#head?.serial ?? 0;
  }

  #joining<T>(work: () => T): T {
    return this.#depth > 0 ? work() : this.transaction(work);
  }

  /** Blobs come as hex: a `Buffer` of its own for each would take longer than the rest of the query. */
  #readRows(sql: string, values: unknown[]): Row[] {
    const found = this.#statement(sql).raw().all(values) as [number, string, Row['key'], string, string][];
    return found.map(([serial, space, key, body, tag]) => ({
      serial,
      space,
      key,
      body: Buffer.from(body, 'hex'),
      tag: Buffer.from(tag, 'hex'),
    }));
  }

  #readHead(): (Row & { digest: bigint }) | undefined {
    const [row] = this.#readRows("SELECT serial, 'head', '', hex(body), hex(tag) FROM head", []);
    const plain = row && this.#seal.open(row);
    return row && plain && { ...row, digest: BigInt(plain.toString()) };
  }

  /** The old head must still be as it was written, or this would hide that it is not. */
  #writeHead(): Row {
    const place = { serial: this.#nextSerial++, space: 'head', key: '' };
    const head = { ...place, ...this.#seal.close(place, Buffer.from(String(this.#digests.all))) };
    const columns = ({ serial, body, tag }: Row): unknown[] => [serial, body, tag];
    const update = 'UPDATE head SET serial = ?, body = ?, tag = ? WHERE serial = ? AND body = ? AND tag = ?';
    if (this.#head && this.#statement(update).run(columns(head), columns(this.#head)).changes > 0) return head;
    if (this.#head) this.#found.add(HEAD_DAMAGED);
    this.#statement('REPLACE INTO head VALUES (1, ?, ?, ?)').run(columns(head));
    return head;
  }

  #followDurability(): void {
    const durable = this.#options.durable();
    if (durable !== this.#durable) this.#database.pragma(`synchronous = ${durable ? 'FULL' : 'OFF'}`);
    this.#durable = durable;
  }

  #reported(error: unknown): unknown {
    const code = codeOf(error);
    if (!code?.startsWith('SQLITE_')) return error;
    const message = `the store could not be written, and the change was undone: ${causeOf(error)}`;
    const failure = new Rejection(code === 'SQLITE_FULL' ? 'store.full' : 'store.failed', message, { cause: error });
    this.trouble.emit(failure);
    return failure;
  }

  #statement(sql: string): Sqlite.Statement {
    if (!this.#database.open) throw new Rejection('store.closed', 'the gateway has stopped');
    return this.#statements.get(sql, () => this.#database.prepare(sql));
  }
}
