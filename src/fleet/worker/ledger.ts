import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite, { type Database, type Statement } from 'better-sqlite3';
import { requireKnownVersion } from '../../base/files.ts';
import { codeOf, InputError } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';
import { FLEET_VERSION } from '../directory.ts';
import type { Figures } from '../figures.ts';

/** For the worker of a killed shard to notice, and let go. */
const LOCK_WAIT = 5 * SECOND;

const TABLES = `
  CREATE TABLE reports (period INTEGER, gateway TEXT, PRIMARY KEY (period, gateway)) WITHOUT ROWID;
  CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
  PRAGMA user_version = ${FLEET_VERSION};`;

export type Timing = Pick<Figures, 'latency' | 'slowestPeriodMs' | 'latestPeriodMs'>;

interface Notes {
  /** Written before anything happens at that instant. */
  readonly time: number;
  readonly timing: Timing;
}

/** What a worker must still know after a kill. Its lock keeps a second worker away from the same gateways. */
export class Ledger {
  readonly #database: Database;
  readonly #enter: Statement<[number, string]>;
  readonly #note: Statement<[string, string]>;

  constructor(file: string) {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    closeSync(openSync(file, 'a', 0o600));
    const database = new Sqlite(file, { timeout: LOCK_WAIT });
    try {
      database.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = OFF; BEGIN EXCLUSIVE');
      const version = database.pragma('user_version', { simple: true });
      if (version === 0) database.exec(TABLES);
      else requireKnownVersion(file, version, FLEET_VERSION);
      database.exec('COMMIT; PRAGMA journal_mode = WAL');
    } catch (error) {
      database.close();
      if (codeOf(error) !== 'SQLITE_BUSY') throw error;
      throw new InputError('fleet.running', 'this fleet is already running. Stop it, or choose another --dir');
    }
    this.#database = database;
    this.#enter = database.prepare('INSERT OR IGNORE INTO reports VALUES (?, ?)');
    this.#note = database.prepare('REPLACE INTO notes VALUES (?, ?)');
  }

  /** Says whether the report is new. Delivery is at least once, so after a kill some come again. */
  enter(gateway: string, period: number): boolean {
    return this.#enter.run(period, gateway).changes > 0;
  }

  /** How many periods each gateway has reported on. */
  counts(until: number): Map<string, number> {
    const select = 'SELECT gateway, count(*) FROM reports WHERE period <= ? GROUP BY gateway';
    return new Map(this.#database.prepare<[number], [string, number]>(select).raw().all(until));
  }

  note<Name extends keyof Notes>(name: Name, value: Notes[Name]): void {
    this.#note.run(name, JSON.stringify(value));
  }

  recall<Name extends keyof Notes>(name: Name): Notes[Name] | undefined {
    const text = this.#database.prepare<[string], string>('SELECT value FROM notes WHERE name = ?').pluck().get(name);
    return text === undefined ? undefined : (JSON.parse(text) as Notes[Name]);
  }

  close(): void {
    this.#database.close();
  }
}
