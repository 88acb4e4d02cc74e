import { join } from 'node:path';
import { writeWhole } from '../base/files.ts';
import { type Attempt, causeFor, startAttempt } from './attempt.ts';
import { wordsOf } from './command-line.ts';
import type { Exercise, SolutionStep } from './exercise.ts';

/** Runs `smgw` with these arguments in `workplace`. */
export type Runner = (argv: string[], workplace: string) => Promise<{ status: number; output: string }>;

/** What a check says at one point of a rehearsal. */
export interface Outcome {
  readonly passed: boolean;
  /** The goals that do not hold, in English. */
  readonly missing: readonly string[];
  /** Commands that did not end as their step says, each with what it printed. */
  readonly stumbles: readonly string[];
}

export interface Rehearsal {
  readonly start: Outcome;
  readonly mistake: Outcome;
  readonly solution: Outcome;
}

/** For each hidden cause, the lowest seed that picks it. */
export function seedsOf(exercise: Exercise): { cause: string | undefined; seed: number }[] {
  return (exercise.causes.length > 0 ? exercise.causes : [undefined]).map((cause) => {
    let seed = 1;
    while (causeFor(exercise, seed) !== cause) seed++;
    return { cause: cause?.id, seed };
  });
}

/** Checks at the start and after the exercise's mistake; then resets, and checks after the worked solution. */
export async function rehearse(
  exercise: Exercise,
  place: { dir: string; seed: number },
  run: Runner,
): Promise<Rehearsal> {
  const inFreshLab = async <T>(work: (attempt: Attempt) => Promise<T>): Promise<T> => {
    const attempt = await startAttempt(exercise, place);
    attempt.lab.clock.speed = SPEED;
    return work(attempt).finally(attempt.stop);
  };
  const wrong = await inFreshLab(async (attempt) => ({
    start: await follow(attempt, [], run),
    mistake: await follow(attempt, attempt.exercise.mistake, run),
  }));
  return { ...wrong, solution: await inFreshLab((attempt) => follow(attempt, attempt.solution, run)) };
}

/** Commands with `--wait` need a clock that runs. */
const SPEED = 30;

async function follow({ workplace, check }: Attempt, steps: readonly SolutionStep[], run: Runner): Promise<Outcome> {
  const stumbles = [];
  for (const { file, commands, refused } of steps) {
    if (file) writeWhole(join(workplace, file.name), file.content);
    for (const command of commands) {
      const { status, output } = await run(wordsOf(command).slice(1), workplace);
      if (status !== (refused ? 1 : 0)) stumbles.push(`${command} ended with status ${status}: ${output.trim()}`);
    }
  }
  const { passed, findings } = await check();
  return { passed, missing: findings.flatMap((finding) => (finding.passed ? [] : [finding.text.en])), stumbles };
}
