import { requireKnownVersion } from '../../base/files.ts';
import { DAY } from '../../base/time.ts';
import type { EvaluationProfile } from '../../protocol/profiles/evaluation.ts';
import type { Store, Table } from '../store/store.ts';
import { Archive, pack, unpack } from './archive.ts';
import { Evaluation, type EvaluationState } from './engine/evaluation.ts';
import type { Dispatch, Outcome } from './engine/outcome.ts';

const VERSION = 1;

/** What is stored of a usage point beside its lists and its state. */
export interface AccountRecord {
  readonly version: number;
  readonly id: string;
  readonly profile: EvaluationProfile;
  /** Whether its profile is still installed. */
  readonly current: boolean;
}

export interface AccountHost {
  readonly store: Store;
  dispatch(account: Account, dispatch: Dispatch): void;
}

const records = (store: Store): Table<AccountRecord> => store.table('metering/usage-points');
const states = (store: Store): Table<Buffer> => store.table('metering/states');

/**
 * An evaluation bound to the store. A reading that is on time costs one write, its slot: the state is saved only when
 * something else happens, and after a restart the slots since then are played again.
 */
export class Account {
  readonly archive: Archive;
  readonly #host: AccountHost;
  readonly #outcomes: Outcome[] = [];
  #record: AccountRecord;
  #evaluation: Evaluation;
  #savedAt: number;

  static restoreAll(host: AccountHost): Account[] {
    return records(host.store)
      .range()
      .flatMap(({ value: record }) => {
        requireKnownVersion(`usage point ${record.id}`, record.version, VERSION);
        const state = states(host.store).get(record.id);
        return state ? [new Account(host, record, unpack(state)).#replay()] : [];
      });
  }

  static open(host: AccountHost, id: string, profile: EvaluationProfile, now: number): Account {
    const account = new Account(host, { version: VERSION, id, profile, current: true }, now);
    account.amend({});
    return account;
  }

  private constructor(host: AccountHost, record: AccountRecord, from: number | EvaluationState) {
    this.archive = new Archive(host.store, record.id);
    this.#host = host;
    this.#record = record;
    this.#evaluation = this.#evaluate(from);
    this.#savedAt = this.#evaluation.state.settled;
  }

  get record(): AccountRecord {
    return this.#record;
  }

  get evaluation(): Evaluation {
    return this.#evaluation;
  }

  /** Stores what `step` brings about. It returns true if it changed the state in a way that no outcome shows. */
  run(step: (evaluation: Evaluation) => unknown): void {
    const changed = step(this.#evaluation) === true;
    const outcomes = this.#outcomes.splice(0).filter(({ kind }) => kind !== 'booking');
    if (!changed && outcomes.length === 0) return;
    for (const outcome of outcomes) {
      if (outcome.kind === 'slot') this.archive.addSlot(outcome.slot);
      else if (outcome.kind === 'snapshot') this.archive.addSnapshot(outcome.list, outcome.snapshot);
      else if (outcome.kind === 'dispatch') this.#host.dispatch(this, outcome.dispatch);
    }
    const { open, settled } = this.#evaluation.state;
    const replayable = outcomes.length > 0 && outcomes.every(({ kind }) => kind === 'slot') && !open;
    if (!replayable || settled - this.#savedAt >= DAY) this.#save();
  }

  /** Changes the record and goes on from the same state. */
  amend(changes: Partial<Pick<AccountRecord, 'profile' | 'current'>>): void {
    this.#record = { ...this.#record, ...changes };
    this.#evaluation = this.#evaluate(this.#evaluation.state);
    records(this.#host.store).put(this.#record.id, this.#record);
    this.#save();
  }

  /** Deletes every value, but remembers that the profile has run its course. */
  forget(): void {
    const { state, useCase } = this.#evaluation;
    this.archive.erase();
    Object.assign(state, { last: undefined, rule: useCase.start() });
    this.#save();
  }

  erase(): void {
    this.archive.erase();
    records(this.#host.store).delete(this.#record.id);
    states(this.#host.store).delete(this.#record.id);
  }

  #evaluate(from: number | EvaluationState): Evaluation {
    return new Evaluation(this.#record.profile, from, (outcome) => this.#outcomes.push(outcome));
  }

  #save(): void {
    states(this.#host.store).put(this.#record.id, pack(this.#evaluation.state));
    this.#savedAt = this.#evaluation.state.settled;
  }

  #replay(): Account {
    const { state } = this.#evaluation;
    for (const slot of this.archive.read('origin', { from: state.settled + 1 })) {
      Object.assign(state, { open: undefined, sentAhead: {} });
      this.#evaluation.register(slot);
    }
    this.#outcomes.length = 0;
    return this;
  }
}
