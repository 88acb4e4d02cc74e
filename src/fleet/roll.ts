import type { Exchange, Message } from './exchange.ts';
import { addUp, type Figures } from './figures.ts';

type Status = Message<'status'>;

export interface ShardState {
  readonly shard: number;
  /** `absent` has never reported; `lost` has died in mid-run. */
  readonly phase: Status['phase'] | 'absent' | 'lost';
  readonly figures: Figures | undefined;
}

/** The latest word of each shard. A broker keeps that of earlier fleets of the same name, which is left out. */
export class Roll {
  readonly #statuses = new Map<number, Status>();
  readonly #online = new Map<number, boolean>();
  /** The fleet in which each shard was heard running since the call. */
  readonly #heardRunning = new Map<number, string>();
  #fleet: Pick<Status, 'fleet' | 'founded' | 'shards'> | undefined;

  /** Without `fleet` it follows the one that was founded last. */
  static async call(exchange: Exchange, fleet?: string): Promise<Roll> {
    const roll = new Roll();
    await exchange.on('presence', ({ shard, online }) => roll.#online.set(shard, online));
    await exchange.on('status', (status) => {
      if (fleet !== undefined && status.fleet !== fleet) return;
      if (status.founded > (roll.#fleet?.founded ?? 0)) roll.#fleet = status;
      if (status.fleet !== roll.fleet) return;
      roll.#statuses.set(status.shard, status);
      if (status.phase === 'running') roll.#heardRunning.set(status.shard, status.fleet);
    });
    return roll;
  }

  get fleet(): string | undefined {
    return this.#fleet?.fleet;
  }

  get shards(): ShardState[] {
    return Array.from({ length: this.#fleet?.shards ?? 0 }, (_, index) => {
      const shard = index + 1;
      const status = this.#statuses.get(shard);
      if (!status || status.fleet !== this.fleet) return { shard, phase: 'absent', figures: undefined };
      const lost = status.phase === 'running' && this.#online.get(shard) === false;
      return { shard, phase: lost ? 'lost' : status.phase, figures: status.figures };
    });
  }

  /** Whether the fleet has been heard of, and no shard is in one of these phases. */
  isWithout(...phases: ShardState['phase'][]): boolean {
    return this.#fleet !== undefined && !this.shards.some(({ phase }) => phases.includes(phase));
  }

  hasEnded(): boolean {
    return this.isWithout('absent', 'prepared', 'lost', 'running');
  }

  /** The shards that have not run since the call. What the broker has kept of them may be from an earlier run. */
  get unheard(): number[] {
    return this.shards.map(({ shard }) => shard).filter((shard) => this.#heardRunning.get(shard) !== this.fleet);
  }

  totals(): Figures {
    return addUp(this.shards.flatMap(({ figures }) => figures ?? []));
  }
}
