import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { onTestFinished } from 'vitest';
import { openStore } from '../../../src/gateway/store/sealed-store.ts';
import { createModule } from '../../../src/security-module/local.ts';
import { scratchDirectory } from '../../support/scratch.ts';

/** A new store, and the way to open its file again. */
export async function testStore() {
  const file = join(scratchDirectory(), 'store.db');
  const module = createModule({ pin: '1234567890' });
  const open = async (create = false) => {
    const store = await openStore({ file, module, create, durable: () => false });
    onTestFinished(() => store.close());
    return store;
  };
  return { file, open, store: await open(true) };
}

/** Works on a store's file as anyone with access to the flash could. */
export function withFile<T>(file: string, work: (database: Sqlite.Database) => T): T {
  const database = new Sqlite(file);
  try {
    return work(database);
  } finally {
    database.close();
  }
}
