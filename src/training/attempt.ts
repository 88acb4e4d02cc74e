import { randomInt } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { writeWhole } from '../base/files.ts';
import { seededRandom } from '../base/random.ts';
import { causeOf, codeOf, InputError, Rejection } from '../base/rejection.ts';
import { parseInstant } from '../base/time.ts';
import { LabDirectory } from '../lab/directory.ts';
import type { Lab } from '../lab/lab.ts';
import { occupy } from '../lab/occupancy.ts';
import { openLab } from '../lab/open-lab.ts';
import { type Finding, judge } from './checks/judge.ts';
import type { Cause, Exercise, SolutionStep } from './exercise.ts';
import { withPlaceholdersFilled } from './placeholders.ts';
import { setUp } from './setup.ts';
import type { Text } from './text.ts';

/** The commands' default `--dir`, so that in the workplace they need none. */
const LAB_FOLDER = 'smgw-lab';
/** Marks a workplace, whose lab the next attempt may delete. */
export const WORKPLACE_MARK = '.smgw-exercise';

const MOST_TRIES = 3;

export interface AttemptOptions {
  /** The workplace: the exercise's files go here, and its lab into `smgw-lab` below it. */
  readonly dir: string;
  /** Picks the hidden cause. Default: by chance. */
  readonly seed?: number;
  readonly tapped?: boolean;
  readonly beforeStart?: (lab: Lab) => unknown;
}

export interface Verdict {
  readonly passed: boolean;
  readonly findings: readonly Finding[];
  /** Once passed: the hidden cause, and the exercise's lesson. */
  readonly debriefing: readonly Text[];
}

/** One go at an exercise, in a lab of its own. Its texts have their placeholders filled in. */
export interface Attempt {
  readonly exercise: Exercise;
  readonly seed: number;
  readonly workplace: string;
  /** Started and published, with its clock paused. */
  readonly lab: Lab;
  /** The worked solution for this attempt's hidden cause. */
  readonly solution: readonly SolutionStep[];
  /** Moves the lab's clock on by the exercise's `watch`. */
  check(): Promise<Verdict>;
  stop(): Promise<void>;
}

export function causeFor({ id, causes }: Exercise, seed: number): Cause | undefined {
  return causes[seededRandom(`${seed}/${id}`).integer(0, causes.length - 1)];
}

/** Builds the starting world afresh. To reset, stop and start again with the same seed. */
export async function startAttempt(exercise: Exercise, options: AttemptOptions): Promise<Attempt> {
  for (let tries = 1; ; tries++) {
    try {
      return await build(exercise, options);
    } catch (error) {
      // Another program may take a port between its choice and its use.
      if (codeOf(error) !== 'network.listen' || tries === MOST_TRIES) throw error;
    }
  }
}

async function build(written: Exercise, options: AttemptOptions): Promise<Attempt> {
  const { seed = randomInt(1, 1_000_000), tapped } = options;
  const workplace = resolve(options.dir);
  const { site, start } = written.world;
  const dir = clearedLab(workplace, written.id);
  const { lab } = await openLab({ dir, site, seed, start: parseInstant(start), ports: 'auto', tapped });
  try {
    await options.beforeStart?.(lab);
    await lab.start();
    const exercise = withPlaceholdersFilled(written, lab);
    const cause = causeFor(exercise, seed);
    keepEditedFiles(written, exercise, workplace);
    await buildWorld(lab, exercise, cause, workplace);
    lab.publish();
    const began = lab.clock.now();
    const told = cause ? [{ text: cause.explanation, commands: [] }, ...cause.solution] : [];
    const debriefing = [cause?.explanation, exercise.lesson].filter((part) => part !== undefined);
    const check = async (): Promise<Verdict> => {
      const findings = await judge(lab, exercise, began);
      const passed = findings.every((finding) => finding.passed);
      return { passed, findings, debriefing: passed ? debriefing : [] };
    };
    return { exercise, seed, workplace, lab, solution: [...exercise.solution, ...told], check, stop: () => lab.stop() };
  } catch (error) {
    await lab.stop();
    throw error;
  }
}

async function buildWorld(lab: Lab, exercise: Exercise, cause: Cause | undefined, workplace: string): Promise<void> {
  const { id, world, files } = exercise;
  for (const [name, content] of Object.entries(files)) writeWhole(join(workplace, name), content);
  const stages = {
    'world.setup': world.setup,
    [`the setup of the cause ${cause?.id}`]: cause?.setup ?? [],
    'world.aftermath': world.aftermath,
  };
  for (const [stage, steps] of Object.entries(stages)) {
    for (const [index, step] of steps.entries()) {
      await setUp(lab, step, workplace).catch((error: unknown) => {
        if (!(error instanceof Rejection)) throw error;
        const place = `step ${index + 1} (${step.do}) of ${stage}`;
        throw new InputError('training.setup', `the exercise ${id} cannot be set up, at ${place}: ${causeOf(error)}`);
      });
      await lab.clock.settle();
    }
  }
}

/** A file with placeholders differs in every lab, so a difference there is not the trainee's work. */
function keepEditedFiles(written: Exercise, filled: Exercise, workplace: string): void {
  for (const [name, content] of Object.entries(filled.files)) {
    const file = join(workplace, name);
    if (content !== written.files[name] || !existsSync(file)) continue;
    if (readFileSync(file, 'utf8') !== content) renameSync(file, `${file}.bak`);
  }
}

/** Deletes the lab of an earlier attempt, and never one that runs or that the user made. The trainee's files stay. */
function clearedLab(workplace: string, id: string): string {
  const [dir, mark] = [join(workplace, LAB_FOLDER), join(workplace, WORKPLACE_MARK)];
  if (!existsSync(mark) && existsSync(workplace) && readdirSync(workplace).length > 0) {
    throw new InputError('training.occupied', `${workplace} holds files, and is no exercise's. Choose another --dir`);
  }
  if (LabDirectory.holdsLab(dir)) occupy(LabDirectory.open(dir))();
  rmSync(dir, { recursive: true, force: true });
  writeWhole(mark, `${id}\n`);
  return dir;
}
