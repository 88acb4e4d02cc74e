import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { requireKnownVersion } from '../../base/files.ts';
import { causeOf, codeOf, Rejection } from '../../base/rejection.ts';

/** Step n takes a file from format version n to n + 1. A released step never changes. */
const MIGRATIONS: readonly string[] = [
  `CREATE TABLE records (serial INTEGER PRIMARY KEY, space TEXT NOT NULL, key NOT NULL, body BLOB NOT NULL, tag BLOB NOT NULL);
   CREATE UNIQUE INDEX places ON records (space, key);
   CREATE TABLE head (id INTEGER PRIMARY KEY CHECK (id = 1), serial INTEGER NOT NULL, body BLOB NOT NULL, tag BLOB NOT NULL);`,
];

const STORE_VERSION: number = MIGRATIONS.length;

/** Opens a gateway's SQLite file at the current format version. Only the factory may `create` one. */
export function openDatabase(file: string, { create }: { readonly create: boolean }): Sqlite.Database {
  if (create) {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    closeSync(openSync(file, 'wx', 0o600));
  } else if (!existsSync(file)) {
    throw new Rejection('store.missing', "the gateway's store is gone", { position: { file } });
  }
  const database = new Sqlite(file);
  try {
    const version = create ? 0 : Number(database.pragma('user_version', { simple: true }));
    if (!create) requireKnownVersion(file, version, STORE_VERSION);
    // secure_delete is FDP_RIP.2. Small pages make small commits, and the small cache is for fleets.
    database.exec(
      'PRAGMA page_size = 2048; PRAGMA synchronous = OFF; PRAGMA journal_mode = WAL; PRAGMA secure_delete = ON; PRAGMA cache_size = -256',
    );
    if (version < STORE_VERSION) {
      database.exec(`BEGIN; ${MIGRATIONS.slice(version).join('\n')} PRAGMA user_version = ${STORE_VERSION}; COMMIT`);
      // An earlier release looks for the version in the file itself, also after a kill.
      database.pragma('wal_checkpoint(TRUNCATE)');
    }
    return database;
  } catch (error) {
    database.close();
    if (error instanceof Rejection) throw error;
    const diskFault = /^SQLITE_(FULL|IOERR)/.test(codeOf(error) ?? '');
    const fault = diskFault ? 'cannot be opened, since its disk is full or failing' : 'is damaged';
    throw new Rejection('store.unreadable', `the gateway's store ${fault}: ${causeOf(error)}`, { position: { file } });
  }
}
