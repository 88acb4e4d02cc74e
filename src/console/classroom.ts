import { join } from 'node:path';
import { InputError } from '../base/rejection.ts';
import { type Attempt, startAttempt } from '../training/attempt.ts';
import { findExercise, readExercises } from '../training/catalogue.ts';
import type { Exercise } from '../training/exercise.ts';
import { Progress } from '../training/progress.ts';
import type { Briefing, Verdict } from './browser/contract/training.ts';
import { Workplace } from './workplace.ts';

interface Sitting {
  /** Before its placeholders were filled in. */
  readonly written: Exercise;
  readonly attempt: Attempt;
  readonly workplace: Workplace;
  hints: number;
  solutionSeen: boolean;
}

/** The one exercise that the console runs at a time, beside the main lab, and the trainee's progress. */
export class Classroom {
  readonly directory: string;
  readonly progress: Progress;
  readonly #trainers: readonly string[];
  #sitting: Sitting | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(directory: string, trainersExercises: readonly string[]) {
    this.directory = directory;
    this.progress = new Progress(directory);
    this.#trainers = trainersExercises;
  }

  /** Read afresh, so that a trainer's new file shows without a restart. */
  get exercises(): Exercise[] {
    return readExercises(this.#trainers);
  }

  get runningId(): string | undefined {
    return this.#sitting?.written.id;
  }

  /** Waits for a start or a reset that is under way. */
  async workplace(): Promise<Workplace> {
    if (!this.#sitting) await this.#queue;
    return this.#current.workplace;
  }

  briefing(): Briefing {
    const { attempt, hints, solutionSeen } = this.#current;
    const { title, task, files, watch, hints: all } = attempt.exercise;
    const help = { hints: all.slice(0, hints), hintsLeft: all.length - hints };
    const solution = solutionSeen ? attempt.solution : undefined;
    return { title, task, files, watch, workplace: attempt.workplace, ...help, solution };
  }

  hint(): Briefing {
    const sitting = this.#current;
    sitting.hints = Math.min(sitting.hints + 1, sitting.written.hints.length);
    this.progress.noteHint(sitting.written.id, sitting.hints);
    return this.briefing();
  }

  solution(): Briefing {
    this.#current.solutionSeen = true;
    this.progress.noteSolution(this.#current.written.id);
    return this.briefing();
  }

  check(): Promise<Verdict> {
    return this.#inTurn(async () => {
      const { attempt, written } = this.#current;
      const verdict = await attempt.check();
      this.progress.noteCheck(written.id, verdict.passed);
      return verdict;
    });
  }

  start(id: string): Promise<void> {
    return this.#inTurn(() => this.#sit(findExercise(this.exercises, id)));
  }

  /** The hidden cause stays the same, and so do the hints already given. */
  reset(): Promise<void> {
    return this.#inTurn(async () => {
      const { written, attempt, hints, solutionSeen } = this.#current;
      await this.#sit(written, attempt.seed);
      Object.assign(this.#current, { hints, solutionSeen });
    });
  }

  end(): Promise<void> {
    return this.#inTurn(() => this.#leave());
  }

  get #current(): Sitting {
    if (!this.#sitting) throw new InputError('console.no-exercise', 'no exercise is running');
    return this.#sitting;
  }

  async #sit(written: Exercise, seed?: number): Promise<void> {
    await this.#leave();
    const dir = join(this.directory, written.id);
    const tapped: Workplace[] = [];
    const beforeStart = (lab: Attempt['lab']): unknown => tapped.push(new Workplace(lab, dir));
    const attempt = await startAttempt(written, { dir, seed, tapped: true, beforeStart });
    for (const workplace of tapped) this.#sitting = { written, attempt, workplace, hints: 0, solutionSeen: false };
    this.progress.noteStart(written.id);
  }

  async #leave(): Promise<void> {
    const sitting = this.#sitting;
    this.#sitting = undefined;
    await sitting?.attempt.stop();
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.#queue.then(work);
    this.#queue = turn.catch(() => {});
    return turn;
  }
}
