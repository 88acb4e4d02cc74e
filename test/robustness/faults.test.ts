import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { besiege } from '../../bench/faults/flood.ts';
import { runOutOfSpace, SIZE_LIMIT, withTmpfs } from '../../bench/faults/full-disk.ts';
import { survive } from '../../bench/faults/kills.ts';
import { packageFile } from '../../src/base/package.ts';
import { program } from '../support/outside.ts';
import { scratchDirectory } from '../support/scratch.ts';

test('a killed gateway loses nothing that it committed, and takes no replay', async () => {
  const { tally, faults } = await survive(scratchDirectory(), { kills: 3, seed: 'short', minutes: 2 });
  expect(Object.entries(faults).filter(([, count]) => count > 0)).toEqual([]);
  expect(tally.kills).toBe(3);
  for (const done of ['readings', 'replaysSent', 'records', 'reports']) expect(tally[done], done).toBeGreaterThan(0);
});

test('a full disk ends in the secure state, and the store is whole once there is room', async (context) => {
  const path = scratchDirectory();
  const script = [process.execPath, '--import=tsx', packageFile('bench/full-disk.ts'), `--mounted=${path}`, '1024'];
  const [command, ...launcher] = withTmpfs(path) ?? [];
  const outcome = command
    ? JSON.parse((await promisify(execFile)(command, [...launcher, ...script])).stdout)
    : program(context, 'prlimit') && (await runOutOfSpace(path, SIZE_LIMIT, 1 << 20));
  expect(outcome).toMatchObject({
    whenFull: expect.stringContaining('store-failure'),
    bootWhenFull: expect.stringMatching(/the disk is full|store-failure|cannot boot/),
    exits: [0, 0],
    complaints: '',
    mode: 'operational',
    findings: [],
    lost: 0,
  });
  expect(outcome.readings).toBeGreaterThan(0);
});

test('a store that there is no room to open is not called damaged', async (context) => {
  program(context, 'prlimit');
  expect(await runOutOfSpace(scratchDirectory(), SIZE_LIMIT, 16_384)).toMatchObject({
    whenFull: expect.stringContaining('its disk is full or failing'),
    bootWhenFull: expect.stringContaining('disk.full'),
    complaints: '',
    mode: 'operational',
    findings: [],
  });
});

test('silent, slow and flooding clients on every listener do not stop metering', async () => {
  const { results, ...end } = await besiege(scratchDirectory(), { rounds: 1, seconds: 1 });
  expect(end).toEqual({ mode: 'operational', restarts: [], complaints: '' });
  expect(results.map(({ phase, telegrams }) => [phase, telegrams > 0])).toEqual([
    ['calm', true],
    ['siege', true],
    ['calm', true],
  ]);
});
