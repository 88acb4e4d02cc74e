import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import type { Command } from 'commander';
import { WORKPLACE_MARK } from '../../training/attempt.ts';
import { readExercises } from '../../training/catalogue.ts';
import type { Exercise } from '../../training/exercise.ts';
import type { Language } from '../../training/text.ts';

export const DEFAULT_TRAINING_DIRECTORY = 'smgw-training';

interface Flags {
  readonly dir?: string;
  readonly exercises?: readonly string[];
  readonly lang?: Language;
  readonly json?: boolean;
}

export interface TrainOptions {
  readonly dir: string;
  readonly json: boolean;
  /** Only if the user named one. */
  readonly chosenLanguage: Language | undefined;
  readonly language: Language;
  exercises(): Exercise[];
}

export function optionsOf(command: Command): TrainOptions {
  const { dir, exercises = [], lang, json = false } = command.optsWithGlobals<Flags>();
  const { LC_ALL, LC_MESSAGES, LANG, SMGW_EXERCISES = '' } = process.env;
  return {
    dir: resolve(dir ?? (existsSync(WORKPLACE_MARK) ? '..' : DEFAULT_TRAINING_DIRECTORY)),
    json,
    chosenLanguage: lang,
    language: lang ?? ((LC_ALL || LC_MESSAGES || LANG)?.startsWith('de') ? 'de' : 'en'),
    exercises: () => readExercises([...SMGW_EXERCISES.split(delimiter).filter(Boolean), ...exercises]),
  };
}
