import { Rejection } from '../../../base/rejection.ts';
import { Signal } from '../../../base/signal.ts';
import type { ProductKind } from '../../../protocol/firmware/manifest.ts';
import { type Refusal, toRefusal } from '../../../protocol/firmware/ota.ts';
import { hasEnded, type Update, type UpdateState } from '../../../protocol/management/firmware.ts';
import type { AuditEvent } from '../../audit/event.ts';
import {
  ACTIVATION,
  DEVICE_UPDATED,
  UPDATE_ADVANCED,
  UPDATE_DROPPED,
  UPDATE_FAILED,
  UPDATE_INSTALLED,
  UPDATE_REQUESTED,
} from '../../audit/events/firmware.ts';
import type { Core } from '../../context.ts';
import type { Table } from '../../store/store.ts';

export interface Entry extends Update {
  readonly kind: ProductKind;
  /** The administrator who gave the latest command. */
  readonly by: string;
  /** Whether the image is a part, and not the last. */
  readonly partial?: boolean;
}

type Change = Partial<Omit<Entry, 'device' | 'sequence'>> & { readonly state: UpdateState };

const RECORDS: Readonly<Record<UpdateState, [AuditEvent, (entry: Entry) => string]>> = {
  downloading: [UPDATE_REQUESTED, ({ size }) => `is to be downloaded, ${size} bytes`],
  transferring: [UPDATE_ADVANCED, () => 'is in the buffer'],
  ready: [UPDATE_ADVANCED, () => 'is verified, and waits for its activation'],
  scheduled: [ACTIVATION, ({ activateAt }) => `will be activated at ${activateAt}`],
  activating: [ACTIVATION, () => 'is being activated'],
  installed: [UPDATE_INSTALLED, () => 'is installed'],
  stored: [UPDATE_ADVANCED, () => 'is stored as a part'],
  overwritten: [UPDATE_DROPPED, () => 'was overwritten by another image'],
  cancelled: [UPDATE_DROPPED, () => 'was cancelled'],
  failed: [UPDATE_FAILED, ({ failure }) => `failed: ${failure?.message} (${failure?.code})`],
};

/** The latest update of each device. A change of state and its log records are one transaction. */
export class Ledger {
  /** After a change has been committed. */
  readonly changed: Signal<Entry> = new Signal();
  readonly #core: Core;
  readonly #entries: Table<Entry>;

  constructor(core: Core) {
    this.#core = core;
    this.#entries = core.store.table('firmware/updates');
  }

  get(device: string): Entry | undefined {
    return this.#entries.get(device);
  }

  all(): Entry[] {
    return this.#entries.range().map(({ value }) => value);
  }

  /** The entry, if that device's update is still about this image and in one of these states. */
  still({ device, hash }: Pick<Entry, 'device' | 'hash'>, ...states: UpdateState[]): Entry | undefined {
    const entry = this.get(device);
    return entry?.hash === hash && states.includes(entry.state) ? entry : undefined;
  }

  /** Takes the place of an earlier update, unless that one is past the point of no return. */
  begin(entry: Pick<Entry, 'device' | 'kind' | 'hash' | 'size' | 'by' | 'activateAt'>): void {
    const earlier = this.get(entry.device);
    if (earlier && !hasEnded(earlier.state)) this.cancel(entry.device, entry.by);
    this.#write({ ...entry, state: 'downloading' });
  }

  change(device: string, change: Change): void {
    const entry = this.get(device);
    if (entry) this.#write({ ...entry, ...change });
  }

  fail(device: string, refusal: Refusal, running?: string): void {
    this.change(device, { state: 'failed', failure: toRefusal(refusal), running });
  }

  cancel(device: string, by: string): void {
    const state = this.get(device)?.state;
    if (!state) throw new Rejection('firmware.unknown', `there is no update of ${device}`);
    if (state === 'activating') throw new Rejection('firmware.busy', `${device} is activating an image`);
    if (!hasEnded(state)) this.change(device, { state: 'cancelled', by });
  }

  /** Sets the time of an activation, or begins it. */
  authorise({ device, hash, at }: { device: string; hash: string; at?: string }, by: string): void {
    if (!this.still({ device, hash }, 'ready', 'scheduled')) {
      const message = `${device} has no verified image with this hash. Download it first, and wait until it is ready`;
      throw new Rejection('firmware.not-ready', message);
    }
    this.change(device, { state: at ? 'scheduled' : 'activating', activateAt: at, by });
  }

  #write(unnumbered: Omit<Entry, 'sequence'>): void {
    const { store, audit, configuration } = this.#core;
    const counters = store.table<number>('firmware');
    store.transaction(() => {
      const entry = { ...unnumbered, sequence: (counters.get('sequence') ?? 0) + 1 };
      counters.put('sequence', entry.sequence);
      this.#entries.put(entry.device, entry);

      const { kind, device, version, hash, by } = entry;
      const [event, tell] = RECORDS[entry.state];
      const metrological = kind === 'gateway' || kind === 'meter';
      const everyone = (): string[] => configuration.all('consumer').map(({ id }) => id);
      audit.record(event === UPDATE_INSTALLED && !metrological ? DEVICE_UPDATED : event, {
        subject: by,
        message: `firmware ${version ? `${version} ` : ''}for ${kind} ${device} ${tell(entry)}; SHA-256 ${hash}`,
        german: `Auf ${device} läuft jetzt die Firmware ${version}.`,
        consumers: kind === 'gateway' ? everyone() : [configuration.get('meter', device)?.consumer],
        cause: entry.failure?.code,
      });
      store.afterCommit(() => this.changed.emit(entry));
    });
  }
}

/** An entry as the administrator sees it. */
export function toUpdate({ kind: _kind, by: _by, partial: _partial, ...update }: Entry): Update {
  return update;
}
