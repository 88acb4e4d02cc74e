import { DAY } from '../../base/time.ts';
import { ptbStatus, type StatusWord, withFlags } from '../../protocol/status-word.ts';
import type { Range, Series, Store } from '../store/store.ts';
import { doubtfulPeriods } from '../system/time/memory.ts';
import type { Delivery } from './consumer-data.ts';
import type { Slot } from './engine/capture.ts';
import type { Period, Snapshot, SnapshotList } from './engine/outcome.ts';

/** TAF 6 reaches back six weeks. */
export const DAILY_RETENTION: number = 42 * DAY;

/** JSON for the store. Every `bigint` in metering is the `raw` of a `Decimal`. */
export function pack(value: unknown): Buffer {
  return Buffer.from(JSON.stringify(withRaws(value, String)));
}

export function unpack<T>(bytes: Buffer): T {
  return withRaws(JSON.parse(bytes.toString()), (raw) => BigInt(String(raw))) as T;
}

/** A copy of plain data with each `raw` converted. JSON's own replacer and reviver take several times as long. */
function withRaws(value: unknown, convert: (raw: unknown) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => withRaws(item, convert));
  const copy: Record<string, unknown> = { ...value };
  for (const key in copy) {
    const item = copy[key];
    if (key === 'raw') copy[key] = convert(item);
    else if (typeof item === 'object') copy[key] = withRaws(item, convert);
  }
  return copy;
}

interface Lists extends Record<SnapshotList, Snapshot> {
  origin: Slot;
  deliveries: Delivery;
}

const LISTS: readonly (keyof Lists)[] = ['origin', 'derived', 'calculated', 'daily', 'deliveries'];

function judged<T extends { readonly captureTime: number; readonly status: StatusWord }>(
  value: T,
  doubtful: readonly Period[],
): T {
  const inDoubt = doubtful.some(({ from, to }) => value.captureTime > from && value.captureTime <= to);
  return inDoubt ? { ...value, status: withFlags(value.status, 'clockInvalid', 'notForBilling') } : value;
}

/** The stored lists of one usage point, each in the order of time. */
export class Archive {
  readonly #store: Store;
  readonly #id: string;

  constructor(store: Store, id: string) {
    this.#store = store;
    this.#id = id;
  }

  addSlot(slot: Slot): void {
    this.#series('origin').put(slot.target, pack(slot));
  }

  /** Import and export may change their stage at the same time, and each tells of it. */
  addSnapshot(list: SnapshotList, snapshot: Snapshot): void {
    const [earlier] = list === 'calculated' ? this.read(list, { from: snapshot.time, to: snapshot.time }) : [];
    const others = earlier?.registers.filter(({ obis }) => !snapshot.registers.some((newer) => newer.obis === obis));
    this.#series(list).put(snapshot.time, pack({ ...snapshot, registers: [...(others ?? []), ...snapshot.registers] }));
  }

  addDelivery(delivery: Delivery): void {
    const series = this.#series('deliveries');
    const [last = 0] = series.keys({ descending: true, limit: 1 });
    series.put(Math.max(delivery.time, last + 1), pack(delivery));
  }

  read<List extends keyof Lists>(list: List, range: Range<number> = {}): Lists[List][] {
    return this.#series(list)
      .range(range)
      .map(({ value }) => unpack(value));
  }

  /** With `from` < time <= `to`. */
  within<List extends keyof Lists>(list: List, { from, to }: Period): Lists[List][] {
    return this.read(list, { from: Math.floor(from) + 1, to });
  }

  /** The original values as they leave the gateway. ST 7.7: those stamped by a clock that proved wrong are marked. */
  slots(period: Period): Slot[] {
    const doubtful = doubtfulPeriods(this.#store);
    return this.within('origin', period).map(({ target, samples }) => ({
      target,
      samples: samples.map((sample) => {
        const { status } = judged(sample, doubtful);
        return status === sample.status ? sample : { ...sample, status, ptb: ptbStatus(status) };
      }),
    }));
  }

  snapshots(list: SnapshotList, period: Period): Snapshot[] {
    const doubtful = doubtfulPeriods(this.#store);
    return this.within(list, period).map((snapshot) => ({
      ...snapshot,
      registers: snapshot.registers.map((register) => judged(register, doubtful)),
    }));
  }

  /** The newest entries up to `to`, oldest first. */
  newest<List extends keyof Lists>(list: List, to?: number, limit = 1): Lists[List][] {
    return this.read(list, { to, limit, descending: true }).reverse();
  }

  /** Deletes the billing periods that ended by `time`, and says when the last of them did. */
  expire(time: number, now: number): number | undefined {
    this.#series('daily').deleteRange({ to: now - DAILY_RETENTION - DAY });
    const [end] = this.#series('derived').keys({ to: time, descending: true, limit: 1 });
    if (end === undefined) return undefined;
    // The reading at the end of one period opens the next.
    for (const list of LISTS) this.#series(list).deleteRange({ to: list === 'origin' ? end - 1 : end });
    return end;
  }

  erase(): void {
    for (const list of LISTS) this.#series(list).deleteRange();
  }

  #series(list: keyof Lists): Series<Buffer> {
    return this.#store.series(`metering/${this.#id}/${list}`);
  }
}
