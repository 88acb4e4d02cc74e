import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { writeWhole } from '../../base/files.ts';
import { openModule } from '../../security-module/local.ts';
import type { SecurityModule } from '../../security-module/security-module.ts';
import type { Rig } from '../rig.ts';
import type { Finding } from '../steps.ts';

export interface StoredRecord {
  readonly serial: number;
  readonly space: string;
  readonly key: string | number;
  readonly body: Buffer;
}

/** A copy of the gateway's files at one instant, as someone who reads out the flash would have it. */
export class FlashImage {
  readonly #files: ReadonlyMap<string, Buffer>;
  readonly #lab: Rig;

  constructor(lab: Rig) {
    const home = dirname(lab.directory.storeFile);
    const entries = readdirSync(home, { withFileTypes: true }).filter(
      (entry) => entry.isFile() && entry.name !== 'lock',
    );
    this.#files = new Map(entries.map(({ name }) => [name, readFileSync(join(home, name))]));
    this.#lab = lab;
  }

  /** Met if one of the spellings is in one of the files. */
  holds(...spellings: readonly (string | Buffer)[]): Finding {
    const hits = [...this.#files].filter(([, bytes]) => spellings.some((spelling) => bytes.includes(spelling)));
    const got =
      hits.length > 0
        ? `a match in ${hits.map(([name]) => name).join(', ')}`
        : `no match in ${[...this.#files.keys()].join(', ')}`;
    return { met: hits.length > 0, got, exhibits: { 'searched for': spellings[0] } };
  }

  lacks(...spellings: readonly (string | Buffer)[]): Finding {
    const finding = this.holds(...spellings);
    return { ...finding, met: !finding.met };
  }

  /** The sealed record of a profile, such as `meter/1EMU0100000001`. */
  profile(key: string): StoredRecord {
    const record = this.records().find((stored) => stored.space === 'profiles' && stored.key === key);
    if (!record) throw new Error(`the store has no profile ${key}`);
    return record;
  }

  records(): StoredRecord[] {
    const database = new Sqlite(this.#unpack(this.#lab.directory.storeFile));
    try {
      return database.prepare<[], StoredRecord>('SELECT serial, space, key, body FROM records').all();
    } finally {
      database.close();
    }
  }

  /** Opens the copy of the security module with the manufacturer's PIN. */
  async withModule<T>(work: (module: SecurityModule) => Promise<T>): Promise<T> {
    const { moduleFile, manifest } = this.#lab.directory;
    const module = openModule(this.#unpack(moduleFile), { flush: false });
    try {
      await module.unlock(manifest.modulePin);
      return await work(module);
    } finally {
      await module.close();
    }
  }

  #unpack(original: string): string {
    const copy = mkdtempSync(this.#lab.directory.file('flash-'));
    for (const [name, bytes] of this.#files) if (!name.endsWith('-shm')) writeWhole(join(copy, name), bytes);
    return join(copy, basename(original));
  }
}
