import { Rejection } from './rejection.ts';
import { floorTo, formatDuration } from './time.ts';

export interface Timer {
  cancel(): void;
}

/** The only source of time and timers outside `base/`. */
export interface Clock {
  now(): number;
  /** Runs `task` once, never synchronously. Tasks due at the same instant run in the order in which they were set. */
  at(instant: number, task: () => void): Timer;
  /**
   * Keeps a stepped clock from moving until `work` has settled. Socket traffic is noticed without this; use it for other
   * asynchronous work, such as files, child processes and `import()`. `work` must not itself wait for this clock.
   */
  hold<T>(work: Promise<T>): Promise<T>;
}

export function after(clock: Clock, delay: number, task: () => void): Timer {
  return clock.at(clock.now() + delay, task);
}

/** Runs `task` at each coming multiple of `period`, shifted by `phase`, and tells it which one is due. */
export function every(clock: Clock, period: number, task: (due: number) => void, phase = 0): Timer {
  let timer: Timer;
  const planAfter = (instant: number): void => {
    const due = floorTo(instant - phase, period) + period + phase;
    timer = clock.at(due, () => {
      planAfter(Math.max(due, clock.now()));
      task(due);
    });
  };
  planAfter(clock.now());
  return { cancel: () => timer.cancel() };
}

export function sleep(clock: Clock, delay: number): Promise<void> {
  return new Promise((resolve) => after(clock, delay, resolve));
}

/** Gives up on `work` after `limit`, with the code `timeout`. `what` completes "no … within 20s". */
export function within<T>(clock: Clock, limit: number, what: string, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = after(clock, limit, () => {
      reject(new Rejection('timeout', `no ${what} within ${formatDuration(limit)}`));
    });
    work.finally(() => timer.cancel()).then(resolve, reject);
  });
}

/** `setTimeout` overflows past 24.8 days, so long waits go in stages. */
const LONGEST_WAIT = 2 ** 30;

/** The machine's own clock, for a party that runs alone and for limits that must hold in real time. */
export const systemClock: Clock = {
  now: () => Date.now(),
  at(instant, task) {
    const wait = (): NodeJS.Timeout =>
      setTimeout(
        () => {
          if (Date.now() >= instant) task();
          else timeout = wait();
        },
        Math.min(Math.max(instant - Date.now(), 0), LONGEST_WAIT),
      );
    let timeout = wait();
    return { cancel: () => clearTimeout(timeout) };
  },
  hold: (work) => work,
};

/** Real milliseconds from an arbitrary start, for measuring how long something took. */
export function stopwatch(): number {
  return performance.now();
}

/** Lets the event loop serve sockets and signals once. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
