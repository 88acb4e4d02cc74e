import { caller, type Place, refusalOf } from './api.ts';
import type { Refusal } from './contract/common.ts';
import type { Snapshot } from './contract/site.ts';
import type { Desk } from './desk.ts';
import type { Child } from './dom.ts';

const PLACE_SETTING = 'smgw.place';
/** Milliseconds between snapshots. The page asks, so however fast the lab runs, nothing piles up. */
const PACE = 400;

export interface Audience {
  /** Another lab is on show. */
  changed(): void;
  /** `undefined` once the lab answers again. */
  troubled(refusal: Refusal | undefined): void;
  tell(outcome: Child): void;
}

/** Follows one lab, the main one or an exercise's. */
export class Session {
  readonly #audience: Audience;
  readonly #listeners = new Set<(snapshot: Snapshot) => unknown>();
  #place: Place = sessionStorage.getItem(PLACE_SETTING) === 'exercise' ? 'exercise' : 'main';
  #shown: { place: Place; snapshot: Snapshot } | undefined;
  #hurry: () => void = () => {};

  constructor(audience: Audience) {
    this.#audience = audience;
  }

  #moveTo(place: Place): void {
    this.#place = place;
    sessionStorage.setItem(PLACE_SETTING, place);
    this.#hurry();
  }

  /** `undefined` until the first snapshot. */
  desk(left: AbortSignal, path: readonly string[] = []): Desk | undefined {
    const shown = this.#shown;
    if (!shown) return undefined;
    return {
      path,
      left,
      place: shown.place,
      call: caller(shown.place),
      moveTo: (place) => this.#moveTo(place),
      get snapshot() {
        return shown.snapshot;
      },
      tell: (outcome) => this.#audience.tell(outcome),
      refresh: () => this.#hurry(),
      watch: (listener) => {
        if (left.aborted) return;
        this.#listeners.add(listener);
        left.addEventListener('abort', () => this.#listeners.delete(listener));
        void Promise.allSettled([listener(shown.snapshot)]);
      },
    };
  }

  async follow(): Promise<never> {
    for (;;) {
      const rested = new Promise<void>((resolve) => {
        this.#hurry = resolve;
        setTimeout(resolve, PACE);
      });
      if (!document.hidden || !this.#shown) await this.#look();
      await rested;
    }
  }

  async #look(): Promise<void> {
    const place = this.#place;
    const answer = await caller(place)('site.snapshot').catch(refusalOf);
    if (place !== this.#place) return;
    if ('code' in answer) {
      if (answer.code === 'console.no-exercise') this.#moveTo('main');
      else this.#audience.troubled(answer);
      return;
    }
    this.#audience.troubled(undefined);
    if (this.#shown?.snapshot.key === answer.key) {
      this.#shown.snapshot = answer;
      await Promise.allSettled([...this.#listeners].map((listener) => listener(answer)));
    } else {
      this.#shown = { place, snapshot: answer };
      this.#audience.changed();
    }
  }
}
