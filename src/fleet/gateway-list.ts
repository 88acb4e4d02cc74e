import { after, systemClock, type Timer } from '../base/clock.ts';
import { SECOND } from '../base/time.ts';
import type { FleetDirectory } from './directory.ts';
import type { Listing } from './worker/messages.ts';

export const LIST_FILE = 'gateways.jsonl';
/** The file is written whole, and addresses arrive in bursts. */
const WRITE_DELAY = 2 * SECOND;

/** Keeps `gateways.jsonl` up to date. It is there only once it holds every gateway of the shard. */
export class GatewayList {
  readonly #directory: FleetDirectory;
  readonly #size: number;
  readonly #lines = new Map<string, string>();
  #timer: Timer | undefined;

  constructor(directory: FleetDirectory, size: number) {
    this.#directory = directory;
    this.#size = size;
  }

  take(listings: readonly Listing[]): void {
    for (const listing of listings) this.#lines.set(listing.id, `${JSON.stringify(listing)}\n`);
    this.#timer ??= after(systemClock, WRITE_DELAY, () => this.flush());
  }

  flush(): void {
    if (!this.#timer) return;
    this.#timer.cancel();
    this.#timer = undefined;
    if (this.#lines.size === this.#size) this.#directory.write(LIST_FILE, [...this.#lines.values()].sort().join(''));
  }
}
