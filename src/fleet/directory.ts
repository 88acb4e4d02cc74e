import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { requireKnownVersion, writeWhole } from '../base/files.ts';
import { causeOf, InputError } from '../base/rejection.ts';
import { requireNothingNewer, type StoredFormats } from '../base/stored-versions.ts';
import { readJson } from '../lab/directory.ts';
import type { Triple } from '../pki/test-pki.ts';

/** Of every file of a shard, and of the messages between shards. */
export const FLEET_VERSION = 1;

export function ledgerOf(worker: number): string {
  return `workers/${worker}/ledger.db`;
}

const FORMATS: StoredFormats = {
  'gateways/*/note.json': FLEET_VERSION,
  'gateways/*/security-module': 1,
  'gateways/*/device/security-module': 1,
  'gateways/*/device/store.db': 1,
  'workers/*/ledger.db': FLEET_VERSION,
  'workers/*/admin/admin.sqlite': 1,
  'workers/*/admin/firmware/records.json': 1,
  'workers/*/admin/firmware/log.jsonl': 1,
  'pki/*/authority.json': 1,
  'firmware-developer/authority.json': 1,
};

/** The files of one shard. All are readable by their owner only. */
export class FleetDirectory {
  readonly path: string;

  constructor(path: string) {
    this.path = resolve(path);
  }

  file(...names: string[]): string {
    return join(this.path, ...names);
  }

  has(name: string): boolean {
    return existsSync(this.file(name));
  }

  read(name: string): Buffer {
    try {
      return readFileSync(this.file(name));
    } catch (error) {
      throw new InputError('fleet.damaged', `a file of the fleet cannot be read: ${causeOf(error)}`);
    }
  }

  write(name: string, content: string | Uint8Array): void {
    try {
      writeWhole(this.file(name), content);
    } catch (error) {
      throw new InputError('fleet.unwritable', `cannot write the fleet's files in ${this.path}: ${causeOf(error)}`);
    }
  }

  /** Looks at the files that only the workers read, before any of them writes. */
  requireNothingNewer(): void {
    requireNothingNewer(this.path, FORMATS);
  }

  /** What `save` has written, if it has. */
  load<T extends object>(name: string): T | undefined {
    if (!this.has(name)) return undefined;
    const stored = readJson(this.file(name)) as (T & { version?: unknown }) | null;
    requireKnownVersion(this.file(name), stored?.version, FLEET_VERSION);
    return stored as T;
  }

  save(name: string, value: object): void {
    this.write(name, `${JSON.stringify({ version: FLEET_VERSION, ...value }, null, 2)}\n`);
  }

  triple(party: 'admin' | 'emt'): Triple {
    const credential = (purpose: keyof Triple): Triple['tls'] => ({
      certificate: this.read(`${party}/${purpose}.crt`).toString(),
      privateKey: this.read(`${party}/${purpose}.key`).toString(),
    });
    return { tls: credential('tls'), sig: credential('sig'), enc: credential('enc') };
  }
}
