import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test, vi } from 'vitest';
import { smgw } from '../support/cli.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { course, typed } from '../training/rig.ts';

/** Leaves an exercise running, as in a first terminal, and gives a second one in its workplace. */
async function started(id: string, ...options: string[]) {
  const dir = scratchDirectory();
  const { promise: interrupted, resolve: interrupt } = withResolvers();
  const ended = smgw(['train', 'start', id, '--dir', dir, '--lang', 'en', ...options], { interrupted });
  onTestFinished(async () => {
    interrupt();
    await ended;
  });
  await vi.waitUntil(() => existsSync(join(dir, 'control.json')), { timeout: 60_000 });
  const workplace = join(dir, id);
  return { dir, workplace, ended, type: (line: string) => typed(line.split(' '), workplace) };
}

function withResolvers() {
  let resolve: () => void;
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

test('list gives one line for each exercise, with its id and its title in the language chosen', async () => {
  const lines = (await smgw(['train', 'list', '--json', '--lang', 'de', '--dir', scratchDirectory()])).json();
  expect(lines.length).toBeGreaterThanOrEqual(12);
  expect(lines).toContainEqual(
    expect.objectContaining({ id: 'change-of-tenant', title: 'Mieterwechsel', state: 'new' }),
  );
});

test('a trainee works through an exercise from a second terminal, and the progress outlasts it', async () => {
  const exercises = course({ title: '=Be strict' });
  const { dir, workplace, ended, type } = await started('strict', '--exercises', exercises);
  expect((await type('train task --lang de')).stdout).toContain('Sperren Sie EEMU0100000001 nach');
  expect(await type('train check')).toMatchObject({ status: 1, stdout: expect.stringContaining('[ ] It blocks') });
  expect((await type('train hint --json')).json()).toEqual([{ hints: ['Look at the settings.'], of: 2 }]);

  await type('admin settings lockoutThreshold=3');
  writeFileSync(join(workplace, 'notes.txt'), 'mine');
  writeFileSync(join(workplace, 'rules.txt'), 'edited');
  await type('train reset');
  expect((await type('train check')).status).toBe(1);
  expect(readFileSync(join(workplace, 'notes.txt'), 'utf8')).toBe('mine');
  expect(readFileSync(join(workplace, 'rules.txt'), 'utf8')).toBe('Three tries.\n');
  expect(readFileSync(join(workplace, 'rules.txt.bak'), 'utf8')).toBe('edited');

  await type('admin settings lockoutThreshold=3');
  expect(await type('train check')).toMatchObject({ status: 0, stdout: expect.stringContaining('Well done.') });
  expect((await type('train solution')).stdout).toContain('\nsmgw admin settings lockoutThreshold=3\n');
  expect((await smgw(['train', 'start', '1', '--dir', dir])).stderr).toContain('training.running');
  expect((await type('train stop')).status).toBe(0);
  expect((await ended).status).toBe(0);
  expect(await type('train check')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no exercise is running'),
  });

  await type(`train export sheet.csv --exercises ${exercises}`);
  const rows = parse(readFileSync(join(workplace, 'sheet.csv')), { bom: true, columns: true });
  expect(rows[0]).toMatchObject({ state: 'new', checks: '0' });
  expect(rows.at(-1)).toMatchObject({
    title: "'=Be strict",
    state: 'passed',
    starts: '2',
    checks: '3',
    hintsUsed: '1',
    solutionSeen: 'false',
  });
  expect((await type('train progress --json')).json().at(-1)).toMatchObject({ id: 'strict', state: 'passed' });
});

test('the hidden cause is told only by the solution or a pass, and a reset keeps it', async () => {
  const { type } = await started('silent-meter', '--seed', '2');
  for (const request of ['task', 'check', 'reset']) {
    expect((await type(`train ${request} --json`)).stdout).not.toMatch(/wrong.key|MAC/);
  }
  const refusals = (await type('admin log system --failures --type wmbus --count 2 --json')).json();
  expect(refusals.map(({ event_type }) => event_type)).toEqual(['wmbus.refused', 'wmbus.refused']);
  expect((await type('train solution')).stdout).toContain('had been given a wrong key');
});

test('the prompt runs commands in the workplace, and outlives wrong ones', async () => {
  const lines = [
    'show rules.txt',
    'nonsense',
    'admin "open',
    'smgw admin settings lockoutThreshold=3',
    'check',
    'quit',
  ];
  const argv = ['train', 'start', 'strict', '--prompt', '--lang', 'de', '--dir', scratchDirectory()];
  const { status, stdout, stderr } = await smgw([...argv, '--exercises', course()], { stdin: lines.join('\n') });
  expect(stdout).toMatch(/Three tries.*\[x\] It blocks after 3.*Bestanden/s);
  expect(stderr).toMatch(/unknown command 'nonsense'.*not closed/s);
  expect(status).toBe(0);
});

test('verify tells a trainer whose solution does not solve the exercise', async () => {
  const verify = (changes = {}) => smgw(['train', 'verify', 'strict', '--json', '--exercises', course(changes)]);
  expect((await verify()).json()).toEqual([{ id: 'strict', seed: 1, ok: true, faults: [] }]);
  const failed = await verify({
    solution: [{ text: 'Set it.', commands: ['smgw admin settings lockoutThreshold=2'] }],
  });
  expect(failed.status).toBe(1);
  expect(failed.json()[0].faults).toEqual([expect.stringContaining('status 2'), expect.stringContaining('It blocks')]);
});

test.each([
  ['{"version": 2, "exercises": {}}', 'format.too-new'],
  ['{"version": 1, "exercises": {"a": 1}}', 'training.progress'],
])('the progress file %s is refused and left as it is', async (content, code) => {
  const dir = scratchDirectory();
  writeFileSync(join(dir, 'progress.json'), content);
  expect(await smgw(['train', 'start', '1', '--dir', dir])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(code),
  });
  expect(readFileSync(join(dir, 'progress.json'), 'utf8')).toBe(content);
});
