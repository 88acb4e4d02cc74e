import type { Clock, Timer } from '../../../base/clock.ts';
import { Signal } from '../../../base/signal.ts';
import type { Chassis, Rtc } from '../chassis.ts';

interface Pending {
  readonly instant: number;
  readonly task: () => void;
  timer?: Timer;
}

/** The gateway's own time: the true time plus its oscillator's offset and drift. Timers follow when it is set. */
export class DeviceClock implements Clock {
  /** By how much the hands were moved. */
  readonly jumped: Signal<number> = new Signal();
  readonly #pending = new Set<Pending>();
  readonly #trueTime: Clock;
  readonly #chassis: Chassis;

  constructor(trueTime: Clock, chassis: Chassis) {
    this.#trueTime = trueTime;
    this.#chassis = chassis;
    chassis.changed.on(({ rtc }) => {
      if (rtc) for (const pending of this.#pending) this.#plan(pending);
    });
  }

  now(): number {
    return shownAt(this.#trueTime.now(), this.#chassis.condition.rtc);
  }

  at(instant: number, task: () => void): Timer {
    const pending: Pending = { instant, task };
    this.#pending.add(pending);
    this.#plan(pending);
    return {
      cancel: () => {
        this.#pending.delete(pending);
        pending.timer?.cancel();
      },
    };
  }

  hold<T>(work: Promise<T>): Promise<T> {
    return this.#trueTime.hold(work);
  }

  /** Moves the hands by `step`, and changes whatever else is given from this instant on. */
  adjust(step: number, change: Partial<Pick<Rtc, 'driftPpm' | 'stopped'>> = {}): void {
    const { rtc } = this.#chassis.condition;
    const since = this.#trueTime.now();
    this.#chassis.change({ rtc: { ...rtc, ...change, since, offset: shownAt(since, rtc) - since + Math.round(step) } });
    if (step !== 0) this.jumped.emit(step);
  }

  #plan(pending: Pending): void {
    pending.timer?.cancel();
    pending.timer = this.#trueTime.at(firstShown(pending.instant, this.#chassis.condition.rtc), () => {
      this.#pending.delete(pending);
      pending.task();
    });
  }
}

function shownAt(trueTime: number, { offset, since, driftPpm }: Rtc): number {
  return trueTime + offset + Math.round(((trueTime - since) * driftPpm) / 1e6);
}

function firstShown(instant: number, { offset, since, driftPpm }: Rtc): number {
  const shown = instant - offset - since;
  return since + shown - Math.floor((shown * driftPpm) / (1e6 + driftPpm));
}
