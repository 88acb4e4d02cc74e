import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { requireKnownVersion, writeWhole } from '../../../base/files.ts';
import { InputError, Rejection } from '../../../base/rejection.ts';
import { hashOf } from '../../../protocol/firmware/image.ts';
import { campaign } from './campaign.ts';
import { certifiedProduct } from './certified-products.ts';
import { inventoryEntry } from './inventory.ts';

const FORMAT_VERSION = 1;

const records = z.object({
  products: z.array(certifiedProduct),
  inventory: z.array(inventoryEntry),
  campaigns: z.array(campaign),
});
export type UpgradeRecords = z.output<typeof records>;

/** One attempt or result (NISTIR 7823, FR.NEMA-25). */
export interface UpgradeEvent {
  readonly datetime: string;
  readonly event_type: string;
  readonly outcome: 'success' | 'failure';
  readonly message: string;
  readonly campaign?: number;
  readonly devices?: readonly string[];
  readonly hash?: string;
  readonly code?: string;
  /** The responsible parties for whom this is an alert. */
  readonly alerted?: readonly string[];
}

/** What upgrade management keeps: its records, its log and the images. Without a directory, in memory. */
export class Archive {
  readonly #directory: string | undefined;
  readonly #images = new Map<string, Buffer>();
  /** Not yet written. */
  #events: UpgradeEvent[] = [];

  constructor(directory: string | undefined) {
    this.#directory = directory;
  }

  load(): UpgradeRecords {
    const file = this.#existing('records.json');
    if (!file) return { products: [], inventory: [], campaigns: [] };
    try {
      const stored = JSON.parse(readFileSync(file, 'utf8')) as { version?: unknown };
      requireKnownVersion(file, stored.version, FORMAT_VERSION);
      return records.parse(stored);
    } catch (cause) {
      if (cause instanceof Rejection) throw cause;
      const message = "the administrator's firmware records are damaged; restore them from a copy";
      throw new InputError('firmware.record-damaged', message, { position: { file }, cause });
    }
  }

  /** The log goes first, so that no state is stored without the event that led to it. */
  save(current: UpgradeRecords): void {
    if (!this.#directory) return;
    mkdirSync(this.#directory, { recursive: true, mode: 0o700 });
    const lines = this.#events.map((event) => `\n${JSON.stringify({ version: FORMAT_VERSION, ...event })}`);
    appendFileSync(join(this.#directory, 'log.jsonl'), lines.join(''), { mode: 0o600 });
    this.#events = [];
    writeWhole(join(this.#directory, 'records.json'), JSON.stringify({ version: FORMAT_VERSION, ...current }));
  }

  log(event: UpgradeEvent): void {
    this.#events.push(event);
  }

  events(): UpgradeEvent[] {
    const file = this.#existing('log.jsonl');
    const written = file ? readFileSync(file, 'utf8').split('\n').flatMap(readEvent) : [];
    return [...written, ...this.#events];
  }

  keepImage(bytes: Buffer): { hash: string; size: number } {
    const hash = hashOf(bytes);
    if (this.#directory) writeWhole(join(this.#directory, 'images', `${hash}.fw`), bytes);
    this.#cache(hash, bytes);
    return { hash, size: bytes.length };
  }

  image(hash: string): Buffer | undefined {
    const cached = this.#images.get(hash);
    if (cached || !/^[0-9a-f]{64}$/.test(hash)) return cached;
    const file = this.#existing(join('images', `${hash}.fw`));
    return file ? this.#cache(hash, readFileSync(file)) : undefined;
  }

  #cache(hash: string, bytes: Buffer): Buffer {
    if (this.#directory && this.#images.size >= 4) this.#images.clear();
    this.#images.set(hash, bytes);
    return bytes;
  }

  #existing(name: string): string | undefined {
    const file = this.#directory && join(this.#directory, name);
    return file && existsSync(file) ? file : undefined;
  }
}

/** A line that a crash cut short is passed over. Each line begins with its line end, so the next one is whole. */
function readEvent(line: string): UpgradeEvent[] {
  try {
    const { version: _, ...event } = JSON.parse(line) as UpgradeEvent & { version: number };
    return [event];
  } catch {
    return [];
  }
}
