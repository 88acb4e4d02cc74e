import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { smgw } from '../support/cli.ts';
import { scratchDirectory } from '../support/scratch.ts';

/** Types a command in `workplace`. */
export async function typed(argv: string[], workplace: string) {
  const before = process.cwd();
  process.chdir(workplace);
  const result = await smgw(argv).finally(() => process.chdir(before));
  return { ...result, output: result.stdout + result.stderr };
}

/** The least that a trainer can write. */
const OWN_EXERCISE = {
  version: 1,
  id: 'strict',
  title: 'Be strict',
  summary: 'One setting.',
  task: { en: 'Block {{gatewayId}} after 3 tries.', de: 'Sperren Sie {{gatewayId}} nach 3 Versuchen.' },
  world: { site: {} },
  files: { 'rules.txt': 'Three tries.\n' },
  hints: ['Look at the settings.', 'It is called lockoutThreshold.'],
  checks: [{ look: 'profile', kind: 'settings', has: { lockoutThreshold: 3 }, goal: 'It blocks after 3.' }],
  solution: [{ text: 'Set it.', commands: ['smgw admin settings lockoutThreshold=3'] }],
  lesson: 'Well done.',
};

/** A trainer's directory with one exercise. */
export function course(changes: object = {}) {
  const directory = scratchDirectory();
  writeFileSync(join(directory, 'own.yaml'), stringify({ ...OWN_EXERCISE, ...changes }));
  return directory;
}
