import { join } from 'node:path';
import { z } from 'zod';
import { nextTurn, systemClock } from '../base/clock.ts';
import type { Speed } from '../base/lab-clock.ts';
import { codeOf, InputError } from '../base/rejection.ts';
import { Scope } from '../base/scope.ts';
import { Control } from '../peers/admin/control.ts';
import { callControl } from '../peers/admin/control-client.ts';
import { type Attempt, startAttempt, type Verdict } from './attempt.ts';
import type { Exercise, SolutionStep } from './exercise.ts';
import { Progress } from './progress.ts';
import type { Language, Text } from './text.ts';

export interface SessionOptions {
  /** Holds the trainee's progress, and a workplace for each exercise. */
  readonly dir: string;
  readonly seed?: number;
  readonly speed: Speed;
  readonly language: Language;
}

export interface Briefing extends Pick<Exercise, 'id' | 'title' | 'task' | 'watch'> {
  readonly seed: number;
  readonly workplace: string;
  readonly files: readonly string[];
}

/** What a trainee can ask of the running exercise, and what comes back. */
export interface Replies {
  readonly task: Briefing;
  /** All that were given so far. */
  readonly hint: { readonly hints: readonly Text[]; readonly of: number };
  readonly check: Verdict & Pick<Exercise, 'id' | 'watch'>;
  readonly solution: { readonly steps: readonly SolutionStep[] };
  readonly reset: Briefing;
  readonly stop: Pick<Exercise, 'id'>;
}

export type Request = keyof Replies;

export interface Session {
  readonly briefing: Briefing;
  /** Resolves when the trainee has asked it to stop. */
  readonly dismissed: Promise<void>;
  close(): Promise<void>;
}

/** Keeps one exercise running, and lets other processes reach it through the address and token left in `dir`. */
export async function openSession(
  exercise: Exercise,
  { dir, seed, speed, language }: SessionOptions,
): Promise<Session> {
  await requireNoSession(dir);
  const { id, watch } = exercise;
  const progress = new Progress(dir);
  const begin = async (seed: number | undefined): Promise<Attempt> => {
    progress.noteStart(id);
    const fresh = await startAttempt(exercise, { dir: join(dir, id), seed });
    fresh.lab.clock.speed = speed;
    return fresh;
  };
  let attempt = await begin(seed);
  let hintsGiven = 0;
  let dismiss = (): void => {};
  const dismissed = new Promise<void>((resolve) => {
    dismiss = resolve;
  });

  const answers: { [Name in Request]: () => Replies[Name] | Promise<Replies[Name]> } = {
    task: () => briefingOf(attempt),
    hint() {
      const { hints } = attempt.exercise;
      hintsGiven = Math.min(hintsGiven + 1, hints.length);
      progress.noteHint(id, hintsGiven);
      return { hints: hints.slice(0, hintsGiven), of: hints.length };
    },
    async check() {
      const verdict = await attempt.check();
      progress.noteCheck(id, verdict.passed);
      return { id, watch, ...verdict };
    },
    solution() {
      progress.noteSolution(id);
      return { steps: attempt.solution };
    },
    async reset() {
      await attempt.stop();
      attempt = await begin(attempt.seed);
      return briefingOf(attempt);
    },
    async stop() {
      await attempt.stop();
      return { id };
    },
  };

  // One at a time, so that a reset never takes the lab from under a check.
  let queue: Promise<unknown> = Promise.resolve();
  const control = new Control();
  for (const [name, answer] of Object.entries(answers)) {
    control.route(name, z.object({}), () => {
      const reply = queue.then(async () => ({ language, reply: await answer() }));
      queue = reply.catch(() => {});
      // Only once the reply is on its way.
      if (name === 'stop') void queue.then(nextTurn).then(dismiss);
      return reply;
    });
  }
  const scope = new Scope(systemClock);
  const close = async (): Promise<void> => {
    await scope.close();
    await queue;
    await attempt.stop();
  };
  await control.open(scope, dir).catch((error: unknown) => close().then(() => Promise.reject(error)));
  return { briefing: briefingOf(attempt), dismissed, close };
}

/** Asks the exercise that runs in `dir`. `language` is the one that it was started in. */
export async function askSession<Name extends Request>(
  dir: string,
  name: Name,
): Promise<{ language: Language; reply: Replies[Name] }> {
  try {
    return (await callControl(dir, name, {})) as { language: Language; reply: Replies[Name] };
  } catch (error) {
    if (codeOf(error) !== 'admin.not-running') throw error;
    const remedy = 'Start one with "smgw train start ID", and leave it running';
    throw new InputError('training.not-running', `no exercise is running in ${dir}. ${remedy}`);
  }
}

async function requireNoSession(dir: string): Promise<void> {
  const running = await askSession(dir, 'task').catch((error: unknown) => {
    if (codeOf(error) !== 'training.not-running') throw error;
  });
  if (!running) return;
  const remedy = 'End it with "smgw train stop", or choose another --dir';
  throw new InputError('training.running', `the exercise ${running.reply.id} is running in ${dir}. ${remedy}`);
}

function briefingOf({ exercise, seed, workplace }: Attempt): Briefing {
  const { id, title, task, watch, world } = exercise;
  const images = world.setup.flatMap((step) => (step.do === 'hand-out-firmware' ? [step.file] : []));
  return { id, title, task, watch, seed, workplace, files: [...Object.keys(exercise.files), ...images] };
}
