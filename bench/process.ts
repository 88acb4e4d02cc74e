import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageFile } from '../src/base/package.ts';

/** The built CLI, as a user runs it. */
export const SMGW: readonly string[] = [process.execPath, packageFile('dist/cli/main.js')];

/** Runs a command to its end with standard output in `output`, and gives its wall and CPU seconds. */
export function timed(command: readonly string[], output = '/dev/null'): { wall: number; cpu: number; stderr: string } {
  const { status, stderr } = spawnSync(
    'bash',
    ['-c', 'TIMEFORMAT="%3R %3U %3S"; time "$@" > "$0"', output, ...command],
    {
      encoding: 'utf8',
      env: { ...process.env, LC_ALL: 'C' },
      maxBuffer: 1 << 26,
    },
  );
  if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stderr}`);
  const [wall = 0, user = 0, system = 0] = (stderr.trim().split('\n').at(-1) ?? '').split(' ').map(Number);
  return { wall, cpu: user + system, stderr };
}

export function median(values: readonly number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

/** An empty directory that goes when this process ends. */
export function scratch(): string {
  const directory = mkdtempSync(join(tmpdir(), 'smgw-bench-'));
  process.once('exit', () => rmSync(directory, { recursive: true, force: true }));
  return directory;
}
