import { attempt, Rejection } from '../../base/rejection.ts';
import { Signal } from '../../base/signal.ts';
import { conflictsAmong } from '../../protocol/profiles/consistency.ts';
import {
  describeProfile,
  type Profile,
  type ProfileKind,
  type ProfileName,
  type ProfileOf,
  profile as profileSchema,
} from '../../protocol/profiles/profile.ts';
import { type Settings, settingsProfile } from '../../protocol/profiles/settings.ts';
import type { Audit } from '../audit/audit.ts';
import { PROFILE_REFUSED } from '../audit/events/profiles.ts';
import type { Store, Table } from '../store/store.ts';
import { recordChange } from './change-record.ts';

/** A profile that is installed, replaced or removed. */
export interface Change extends ProfileName {
  readonly before?: Profile;
  readonly after?: Profile;
}

export interface ChangeRequest {
  readonly install?: readonly Profile[];
  readonly remove?: readonly ProfileName[];
}

/** Refuses a change by throwing a `Rejection`, whose `position.field` may name a field of the profile. */
export type Check = (change: Change, proposed: readonly Profile[]) => void;

const MOST_PROFILES = 2000;
const DEFAULT_SETTINGS: Settings = settingsProfile.parse({ kind: 'settings' });

const nameOf = ({ kind, id }: ProfileName): string => `${kind}/${id}`;

/** The installed profiles. */
export class Configuration {
  /** Inside the transaction of a change, when the new profiles already show. For what must be stored along with it. */
  readonly changing: Signal<readonly Change[]> = new Signal();
  /** After a change has been committed. */
  readonly changed: Signal<readonly Change[]> = new Signal();
  readonly #checks = new Set<Check>();
  readonly #store: Store;
  readonly #audit: Audit;
  readonly #table: Table<unknown>;
  #profiles: ReadonlyMap<string, Profile>;

  constructor(store: Store, audit: Audit) {
    this.#store = store;
    this.#audit = audit;
    this.#table = store.table('profiles');
    // Parsing again gives a stored profile the defaults of fields that were added since.
    this.#profiles = new Map(this.#table.range().map(({ key, value }) => [key, profileSchema.parse(value)]));
  }

  get settings(): Settings {
    return this.get('settings', 'gateway') ?? DEFAULT_SETTINGS;
  }

  get<Kind extends ProfileKind>(kind: Kind, id: string): ProfileOf<Kind> | undefined {
    return this.#profiles.get(nameOf({ kind, id })) as ProfileOf<Kind> | undefined;
  }

  /** In the order of their ids. */
  all<Kind extends ProfileKind>(kind: Kind): ProfileOf<Kind>[] {
    const found = [...this.#profiles.values()].filter((profile): profile is ProfileOf<Kind> => profile.kind === kind);
    return found.sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  /** Returns the function that takes the check away again. */
  addCheck(check: Check): () => void {
    this.#checks.add(check);
    return () => this.#checks.delete(check);
  }

  /**
   * Makes all of the changes or none, and returns those that changed something. A refusal's `position.field` reads
   * `profiles[2].meters`, counting in `install`.
   */
  apply(request: ChangeRequest, by: string): Change[] {
    const plan = attempt(() => this.#plan(request));
    if (plan instanceof Rejection) {
      this.#audit.record(PROFILE_REFUSED, { subject: by, message: plan.describe() });
      throw plan;
    }
    const { changes, proposed } = plan;
    if (changes.length === 0) return changes;
    const before = this.#profiles;
    try {
      this.#store.transaction(() => {
        this.#profiles = proposed;
        for (const change of changes) {
          if (change.after) this.#table.put(nameOf(change), change.after);
          else this.#table.delete(nameOf(change));
          recordChange(this.#audit, change, [...proposed.values()], by);
        }
        this.changing.emit(changes);
      });
    } catch (error) {
      this.#profiles = before;
      throw error;
    }
    if (changes.some((change) => change.before)) this.#store.scrub();
    this.#store.afterCommit(() => this.changed.emit(changes));
    return changes;
  }

  #plan({ install = [], remove = [] }: ChangeRequest): { changes: Change[]; proposed: Map<string, Profile> } {
    const refuse = (code: string, subject: ProfileName, message: string, field?: string): never => {
      const index = install.findLastIndex((profile) => nameOf(profile) === nameOf(subject));
      const position = index < 0 ? undefined : { field: [`profiles[${index}]`, field].filter(Boolean).join('.') };
      throw new Rejection(code, `${describeProfile(subject)}: ${message}`, { position });
    };
    const proposed = new Map(this.#profiles);
    const named = new Set<string>();
    for (const name of remove)
      if (!proposed.delete(nameOf(name))) refuse('profile.not-found', name, 'it is not installed');
    for (const profile of install) {
      if (named.has(nameOf(profile))) refuse('profile.duplicate', profile, 'it is given twice', 'id');
      named.add(nameOf(profile));
      proposed.set(nameOf(profile), profile);
    }
    if (proposed.size > MOST_PROFILES)
      throw new Rejection('profile.too-many', `a gateway holds ${MOST_PROFILES} profiles at most`);

    const changes = [...new Map([...remove, ...install].map((name) => [nameOf(name), name]))]
      .map(([name, { kind, id }]) => ({ kind, id, before: this.#profiles.get(name), after: proposed.get(name) }))
      .filter(({ before, after }) => JSON.stringify(before) !== JSON.stringify(after));
    const all = [...proposed.values()];
    const conflicts = conflictsAmong(all);
    const conflict = conflicts.find(({ profile }) => named.has(nameOf(profile))) ?? conflicts[0];
    if (conflict) refuse('profile.conflict', conflict.profile, conflict.message, conflict.field);
    for (const change of changes) {
      for (const check of this.#checks) {
        const refusal = attempt(() => check(change, all));
        if (refusal instanceof Rejection) refuse(refusal.code, change, refusal.message, refusal.position?.field);
      }
    }
    return { changes, proposed };
  }
}
