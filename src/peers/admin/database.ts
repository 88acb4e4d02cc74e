import { closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { requireKnownVersion } from '../../base/files.ts';
import { causeOf, InputError, Rejection } from '../../base/rejection.ts';

const VERSION = 1;

const TABLES = `
  CREATE TABLE gateways (id TEXT PRIMARY KEY, enrolment TEXT NOT NULL, woken_at INTEGER NOT NULL DEFAULT 0);
  CREATE TABLE alarms (
    number INTEGER PRIMARY KEY, gateway_id TEXT NOT NULL, id TEXT NOT NULL, received_at INTEGER NOT NULL,
    record TEXT NOT NULL, UNIQUE (gateway_id, id)
  );
  PRAGMA user_version = ${VERSION};`;

/** What the administrator remembers: in `directory`, or only in memory without one. */
export function openDatabase(directory: string | undefined): Database {
  if (directory === undefined) return new Sqlite(':memory:').exec(TABLES);
  const file = join(directory, 'admin.sqlite');
  let database: Database | undefined;
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    closeSync(openSync(file, 'a', 0o600));
    database = new Sqlite(file);
    const version = database.pragma('user_version', { simple: true });
    if (version === 0) database.exec(`BEGIN; ${TABLES} COMMIT;`);
    else requireKnownVersion(file, version, VERSION);
    database.pragma('journal_mode = WAL');
    database.pragma('synchronous = FULL');
    return database;
  } catch (cause) {
    database?.close();
    if (cause instanceof Rejection) throw cause;
    const message = `the administrator's database cannot be opened: ${causeOf(cause)}`;
    throw new InputError('admin.database', message, { position: { file }, cause });
  }
}
