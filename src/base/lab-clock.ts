import { type Clock, nextTurn, type Timer } from './clock.ts';
import { InputError } from './rejection.ts';
import { Signal } from './signal.ts';
import { TimerQueue } from './timer-queue.ts';
import { Traffic } from './traffic.ts';

/** `real` follows the machine's clock, a number is a factor, `max` jumps from timer to timer. */
export type Speed = 'real' | 'max' | 'paused' | number;

/** Turns of the event loop without traffic that count as rest. TLS and HTTP defer work by a turn or two. */
const QUIET_TURNS = 4;
/** Turns spent waiting for a peer before each further one sleeps a millisecond. */
const EAGER_TURNS = 200;
/** Real milliseconds between the steps of a scaled clock that has no timer due. */
const TICK = 50;

export function parseSpeed(text: string): Speed {
  const word = text.trim().toLowerCase();
  if (word === 'real' || word === 'max') return word;
  const factor = Number(word.replace(/x$/, ''));
  if (factor > 0 && Number.isFinite(factor)) return factor === 1 ? 'real' : factor;
  throw new InputError('speed.invalid', `"${text}" is not a speed: use real, max or a factor such as 60`);
}

interface Goal {
  readonly until: number;
  readonly reached: () => void;
}

/**
 * The lab's time. At every speed but `real` it stands still while an exchange is in flight, so that a run gives the same
 * events however fast it goes. It starts paused.
 */
export class LabClock implements Clock {
  readonly traffic: Traffic = new Traffic();
  /** Fires when time has moved, before the timers of that instant run. */
  readonly moved: Signal<number> = new Signal();
  readonly #timers = new TimerQueue();
  readonly #goals = new Set<Goal>();
  #time: number;
  #speed: Speed = 'paused';
  /** While time follows the machine's clock: how far it is ahead of it. */
  #lead: number | undefined;
  #holds = 0;
  #driving = false;
  #interrupt: (() => void) | undefined;

  constructor(start: number) {
    this.#time = start;
  }

  get speed(): Speed {
    return this.#speed;
  }

  set speed(speed: Speed) {
    this.#speed = speed;
    this.#wake();
  }

  now(): number {
    return this.#lead === undefined ? this.#time : Math.max(this.#time, Date.now() + this.#lead);
  }

  at(instant: number, task: () => void): Timer {
    const sooner = instant < this.#timers.nextDue;
    const timer = this.#timers.add(instant, task);
    if (sooner) this.#wake();
    return { cancel: () => this.#timers.remove(timer) };
  }

  hold<T>(work: Promise<T>): Promise<T> {
    this.#holds++;
    return work.finally(() => this.#holds--);
  }

  /** Runs everything due up to and including `instant` at full speed, then goes on at the speed set. */
  advanceTo(instant: number): Promise<void> {
    return new Promise((reached) => {
      this.#goals.add({ until: instant, reached });
      this.#wake();
    });
  }

  advance(duration: number): Promise<void> {
    return this.advanceTo(this.now() + duration);
  }

  /** Waits until nothing is in flight and no timer is due. */
  settle(): Promise<void> {
    return this.advance(0);
  }

  /** Moves time, timer by timer, until `work` has settled: for work that waits on this clock while it is paused. */
  run<T>(work: Promise<T>): Promise<T> {
    const goal = { until: Number.POSITIVE_INFINITY, reached: () => {} };
    this.#goals.add(goal);
    this.#wake();
    return work.finally(() => {
      this.#goals.delete(goal);
      this.#wake();
    });
  }

  /** Pauses, and lets every `advance` return where time now stands. */
  halt(): void {
    for (const goal of this.#goals) goal.reached();
    this.#goals.clear();
    this.speed = 'paused';
  }

  #wake(): void {
    this.#interrupt?.();
    if (this.#driving) return;
    this.#driving = true;
    // A task that throws is a defect, and surfaces as an unhandled rejection.
    void nextTurn().then(() => this.#drive());
  }

  async #drive(): Promise<void> {
    try {
      while (this.#goals.size > 0 || this.#speed !== 'paused') {
        if (this.#goals.size > 0 || this.#speed === 'max') await this.#step();
        else if (this.#speed === 'real') await this.#followMachine();
        else if (this.#speed !== 'paused') await this.#pace(this.#speed);
      }
    } finally {
      this.#driving = false;
    }
  }

  async #step(): Promise<void> {
    await this.#rest();
    if (this.#goals.size === 0 && this.#speed !== 'max') return;
    let until = Number.POSITIVE_INFINITY;
    for (const goal of this.#goals) until = Math.min(until, goal.until);
    const due = this.#timers.nextDue;
    if (due === Number.POSITIVE_INFINITY && until === due) return this.#doze(TICK);
    if (due <= Math.max(until, this.#time)) return this.#moveTo(due);
    this.#moveTo(until);
    for (const goal of this.#goals) {
      if (goal.until > this.#time) continue;
      this.#goals.delete(goal);
      goal.reached();
    }
  }

  async #pace(factor: number): Promise<void> {
    const [started, from] = [performance.now(), this.#time];
    const allowed = (): number => from + Math.floor((performance.now() - started) * factor);
    while (this.#speed === factor && this.#goals.size === 0) {
      const wait = Math.min((this.#timers.nextDue - allowed()) / factor, TICK);
      if (wait > 0) await this.#doze(wait);
      await this.#rest();
      if (this.#speed === factor) this.#moveTo(Math.min(allowed(), this.#timers.nextDue));
    }
  }

  async #followMachine(): Promise<void> {
    this.#lead = this.#time - Date.now();
    try {
      while (this.#speed === 'real' && this.#goals.size === 0) {
        this.#moveTo(this.now());
        await this.#doze(Math.min(this.#timers.nextDue - this.now(), 20 * TICK));
      }
    } finally {
      this.#time = this.now();
      this.#lead = undefined;
    }
  }

  #moveTo(instant: number): void {
    if (instant > this.#time) {
      this.#time = instant;
      this.moved.emit(instant);
    }
    for (let timer = this.#timers.takeDue(this.#time); timer; timer = this.#timers.takeDue(this.#time)) timer.task();
  }

  /** Returns once no exchange is in flight. */
  async #rest(): Promise<void> {
    for (let quiet = 0, waited = 0; quiet < QUIET_TURNS; ) {
      await (waited > EAGER_TURNS ? this.#doze(1) : nextTurn());
      const state = this.traffic.state();
      const waiting = state === 'waiting' || (state === 'quiet' && this.#holds > 0);
      waited = waiting ? waited + 1 : 0;
      quiet = state === 'quiet' && !waiting ? quiet + 1 : 0;
    }
  }

  /** Sleeps in real time, until something changes at the latest. */
  #doze(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timeout);
        this.#interrupt = undefined;
        resolve();
      };
      const timeout = setTimeout(wake, Math.max(milliseconds, 0));
      this.#interrupt = wake;
    });
  }
}
