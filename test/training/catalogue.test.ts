import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { causeFor, startAttempt } from '../../src/training/attempt.ts';
import { findExercise, readExercises } from '../../src/training/catalogue.ts';
import { fits } from '../../src/training/checks/pattern.ts';
import { wordsOf } from '../../src/training/command-line.ts';
import { smgw } from '../support/cli.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { course } from './rig.ts';

const list = (directory: string) => smgw(['train', 'list', '--json', '--lang', 'en', '--exercises', directory]);
const solvedBy = (command: string) => ({ solution: [{ text: 'Do it.', commands: [command] }] });

test("a trainer's exercise joins the list, or replaces the one with its id", async () => {
  const shipped = readExercises().length;
  const added = (await list(course())).json();
  expect(added).toHaveLength(shipped + 1);
  expect(added.at(-1)).toMatchObject({ id: 'strict', title: 'Be strict' });
  const replaced = (await list(course({ id: 'silent-meter' }))).json();
  expect(replaced).toHaveLength(shipped);
  expect(replaced.find(({ id }) => id === 'silent-meter').title).toBe('Be strict');
});

test.each([
  [{ hint: [] }, /own\.yaml:\d+:1: hint: there is no such field; did you mean "hints"/],
  [{ version: 2, novelty: true }, /own\.yaml:1:1: version: .*newer smgw/],
  [{ checks: [{ look: 'around', goal: 'x' }] }, /checks\[0\]\.look: expected one of answer, profile/],
  [{ task: 'Dial {{dials.moon}}' }, /task.*there is no placeholder \{\{dials\.moon\}\}/],
  [{ title: { en: 'One', two: null } }, /title\.two: .*a comma needs quotation marks/],
  [{ files: { 'notes/a.txt': '' } }, /files.*without a directory/],
  [{ world: { site: { unpaired: ['7EMU0100000002'] } } }, /world\.site\.unpaired\[0\]: the site has no/],
  [solvedBy('smgw admin status; date'), /commands\[0\]: expected one smgw command/],
  [solvedBy('smgw admin apply $(date)'), /expected one smgw command/],
  [solvedBy('date'), /expected one smgw command/],
])('the wrong exercise %j is refused with its place and cause', async (changes, cause) => {
  const { status, stderr } = await list(course(changes));
  expect(stderr).toMatch(cause);
  expect(status).toBe(2);
});

test('an empty directory, a missing one and an id given twice are refused', async () => {
  expect((await list(scratchDirectory())).stderr).toContain('holds no exercise');
  expect((await list(join(scratchDirectory(), 'nowhere'))).stderr).toContain('cannot read this directory');
  const directory = course();
  copyFileSync(join(directory, 'own.yaml'), join(directory, 'twin.YML'));
  expect((await list(directory)).stderr).toMatch(/twin\.YML:2:1: id: another file/);
});

test('a step that the gateway refuses is named', async () => {
  const world = { site: {}, setup: [{ do: 'remove', kind: 'evaluation', id: 'none' }] };
  const exercise = findExercise(readExercises([course({ world })]), 'strict');
  await expect(startAttempt(exercise, { dir: scratchDirectory() })).rejects.toThrow('step 1 (remove) of world.setup');
});

test("an attempt leaves alone a directory with a user's files, and the lab of one that runs", async () => {
  const exercise = findExercise(readExercises([course()]), 'strict');
  const [taken, dir] = [scratchDirectory(), scratchDirectory()];
  writeFileSync(join(taken, 'thesis.txt'), '');
  await expect(startAttempt(exercise, { dir: taken })).rejects.toMatchObject({ code: 'training.occupied' });
  const running = await startAttempt(exercise, { dir });
  await expect(startAttempt(exercise, { dir })).rejects.toMatchObject({ code: 'lab.running' });
  expect(running.lab.directory.has('lab.json')).toBe(true);
  await running.stop();
});

test('a check of a gateway that does not answer fails, also where it looks for an absence', async () => {
  const checks = [{ look: 'profile', kind: 'meter', absent: true, goal: 'No meter.' }];
  const attempt = await startAttempt(findExercise(readExercises([course({ checks })]), 'strict'), {
    dir: scratchDirectory(),
  });
  expect((await attempt.check()).passed).toBe(true);
  await attempt.lab.bench.powerOff();
  const verdict = await attempt.check().finally(attempt.stop);
  expect(verdict).toMatchObject({ passed: false, debriefing: [] });
  expect(verdict.findings[0].advice.en).toContain('did not answer');
});

test('a login check tells refused credentials from accepted ones', async () => {
  const login = (password: string, refused: boolean) => ({
    look: 'login',
    username: 'anna',
    password,
    refused,
    goal: 'x',
  });
  const world = { site: { consumers: [{ id: 'anna', password: 'anna-secret' }] } };
  const checks = [login('anna-secret', false), login('anna-secret', true), login('old-secret', true)];
  const exercise = findExercise(readExercises([course({ world, checks })]), 'strict');
  const attempt = await startAttempt(exercise, { dir: scratchDirectory() });
  const { findings } = await attempt.check().finally(attempt.stop);
  expect(findings.map(({ passed }) => passed)).toEqual([true, false, true]);
});

test('seeds spread over all hidden causes', () => {
  const exercise = findExercise(readExercises(), 'missing-reports');
  const picked = Array.from({ length: 40 }, (_, seed) => causeFor(exercise, seed).id);
  expect(new Set(picked).size).toBe(exercise.causes.length);
});

test.each([
  [{ a: 1, b: [1, 2] }, { b: [2] }, true],
  [{ id: '7EMU' }, { id: '7emu' }, true],
  [{ b: [1] }, { b: [] }, false],
  [{ b: [1] }, { b: [1, 2] }, false],
  [{}, { a: 'undefined' }, false],
  [{}, { a: null }, true],
  [{ a: 0 }, { a: null }, false],
])('%j held against the pattern %j gives %s', (found, wanted, verdict) => {
  expect(fits(found, wanted)).toBe(verdict);
});

test('a typed line is split at spaces outside quotes, and nothing is expanded', () => {
  expect(wordsOf(`admin --name "Anna B" x='a b' $HOME *`)).toEqual([
    'admin',
    '--name',
    'Anna B',
    'x=a b',
    '$HOME',
    '*',
  ]);
  expect(() => wordsOf('admin "open')).toThrow('not closed');
});
