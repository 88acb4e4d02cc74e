import { systemClock } from '../../base/clock.ts';
import type { LabClock } from '../../base/lab-clock.ts';
import { DAY, floorTo, MINUTE, SECOND } from '../../base/time.ts';
import type { Run } from './messages.ts';

/** How long after its end a run waits for reports that are still on their way, and how often it looks. */
const GRACE = 5 * MINUTE;
const GRACE_STEP = 2 * SECOND;
const MOST_LEAPS = 8;

export interface Course extends Run {
  readonly clock: LabClock;
  readonly stop: AbortSignal;
  /** Whether a report is still to come. */
  outstanding(): boolean;
}

/** Moves a worker's clock to the end of the run, or until `stop`, and leaves it at rest. */
export async function play(course: Course): Promise<void> {
  const { clock, stop, plan, speed, end, outstanding } = course;
  const stopped = new Promise<void>((resolve) => stop.addEventListener('abort', () => resolve()));
  stop.addEventListener('abort', () => clock.halt());
  const until = async (instant: number): Promise<void> => {
    if (stop.aborted) return;
    if (speed === 'max') return clock.advanceTo(instant);
    clock.speed = speed;
    await Promise.race([stopped, new Promise<void>((reached) => clock.at(instant, reached))]);
  };

  const horizon = end ?? clock.now() + 100 * 365 * DAY;
  const lastPeriod = floorTo(horizon, plan.interval);
  const finish = Math.max(horizon, lastPeriod + plan.jitter);
  // The next period must not begin.
  const limit = Math.min(finish + GRACE, lastPeriod + plan.interval - 1);
  if (speed === 'real') await catchUp(clock, finish, stop);
  await until(finish);
  while (!stop.aborted && clock.now() < limit && outstanding()) await until(Math.min(clock.now() + GRACE_STEP, limit));
  clock.halt();
  await clock.settle();
}

/** Plays the time that passed while the gateways were being made or were down. The present moves on meanwhile. */
async function catchUp(clock: LabClock, finish: number, stop: AbortSignal): Promise<void> {
  for (let leaps = 0; leaps < MOST_LEAPS && !stop.aborted; leaps++) {
    const goal = Math.min(systemClock.now(), finish);
    if (goal - clock.now() < SECOND) return;
    await clock.advanceTo(goal);
  }
}
