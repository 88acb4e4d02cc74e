import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../base/package.ts';
import { causeOf, InputError } from '../base/rejection.ts';
import { printable } from '../base/text.ts';
import { readDataFile } from '../lab/data-file.ts';
import { type Exercise, exerciseSchema } from './exercise.ts';

const MOST_FILES = 1000;

/** The exercises that ship with smgw and those in a trainer's `directories`, which replace any of the same id. */
export function readExercises(directories: readonly string[] = []): Exercise[] {
  const byId = new Map([packageFile('profiles/exercises'), ...directories].flatMap((path) => [...readDirectory(path)]));
  return [...byId.values()].sort((a, b) => a.order - b.order || a.id.localeCompare(b.id));
}

/** By its id, or by its number in the list. */
export function findExercise(exercises: readonly Exercise[], name: string): Exercise {
  const found = exercises.find(({ id }) => id === name.toLowerCase()) ?? exercises[Number(name) - 1];
  if (found) return found;
  const known = exercises.map(({ id }) => id).join(', ');
  throw new InputError('training.unknown', `there is no exercise "${printable(name, 64)}". There are: ${known}`);
}

function readDirectory(directory: string): Map<string, Exercise> {
  const exercises = new Map<string, Exercise>();
  for (const name of filesIn(directory)) {
    const { value, locate } = readDataFile(join(directory, name), exerciseSchema);
    if (exercises.has(value.id)) {
      const message = `another file in this directory has the id ${value.id}`;
      throw new InputError('training.duplicate', message, { position: locate('id') });
    }
    exercises.set(value.id, value);
  }
  return exercises;
}

function filesIn(directory: string): string[] {
  const refusal = (message: string): InputError =>
    new InputError('training.directory', message, { position: { file: directory } });
  let names: string[];
  try {
    names = readdirSync(directory).filter((name) => /^[^.].*\.(ya?ml|json)$/i.test(name) && !/\.schema\./.test(name));
  } catch (error) {
    throw refusal(`cannot read this directory of exercises: ${causeOf(error)}`);
  }
  if (names.length === 0) throw refusal('this directory holds no exercise, which is a .yaml or .json file');
  if (names.length > MOST_FILES) throw refusal(`this directory holds over ${MOST_FILES} exercises`);
  return names.sort();
}
