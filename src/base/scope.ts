import type { Clock, Timer } from './clock.ts';

/**
 * The lifetime of a part. Whatever the part opens it hands to `defer`, and it sets its timers on `clock`; closing the
 * scope cancels those timers and runs the clean-ups, newest first.
 */
export class Scope {
  readonly clock: Clock;
  readonly #cleanUps = new Set<() => unknown>();
  readonly #timers = new Set<Timer>();
  readonly #onFailure: (error: unknown) => void;
  #closing: Promise<void> | undefined;
  #closed = false;

  /** `onFailure` gets what a timer, a guarded callback or spawned work throws while the scope is open. */
  constructor(clock: Clock, onFailure: (error: unknown) => void = rethrow) {
    this.#onFailure = onFailure;
    this.clock = {
      now: () => clock.now(),
      hold: (work) => clock.hold(work),
      at: (instant, task) => {
        if (this.#closed) return { cancel: () => {} };
        const timer = clock.at(instant, () => {
          this.#timers.delete(timer);
          this.guard(task)();
        });
        this.#timers.add(timer);
        return {
          cancel: () => {
            this.#timers.delete(timer);
            timer.cancel();
          },
        };
      },
    };
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Runs `cleanUp` on closing, or at once if that is past. Returns the function that withdraws it. */
  defer(cleanUp: () => unknown): () => void {
    if (this.#closed) cleanUp();
    else this.#cleanUps.add(cleanUp);
    return () => this.#cleanUps.delete(cleanUp);
  }

  /** A shorter lifetime inside this one. */
  child(): Scope {
    const child = new Scope(this.clock, this.#onFailure);
    child.defer(this.defer(() => child.close()));
    return child;
  }

  /** Wraps a callback so that it does nothing after closing, and its exception goes to this scope's owner. */
  guard<A extends unknown[]>(callback: (...values: A) => void): (...values: A) => void {
    return (...values) => {
      if (this.#closed) return;
      try {
        callback(...values);
      } catch (error) {
        this.#onFailure(error);
      }
    };
  }

  /** Lets `work` run on its own. Once the scope has closed, its failure is expected and dropped. */
  spawn(work: Promise<unknown>): void {
    work.catch((error: unknown) => {
      if (!this.#closed) this.#onFailure(error);
    });
  }

  /** Every clean-up starts before this returns; the promise tells when the asynchronous ones have ended. */
  close(): Promise<void> {
    if (this.#closed) return this.#closing ?? Promise.resolve();
    this.#closed = true;
    for (const timer of this.#timers) timer.cancel();
    this.#timers.clear();
    const cleanUps = [...this.#cleanUps].reverse();
    this.#cleanUps.clear();
    this.#closing = Promise.all(cleanUps.map(async (cleanUp) => cleanUp())).then(() => {});
    return this.#closing;
  }
}

function rethrow(error: unknown): never {
  throw error;
}
