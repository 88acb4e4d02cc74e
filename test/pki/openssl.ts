import { spawn, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { program } from '../support/outside.ts';
import { scratchDirectory } from '../support/scratch.ts';

/** OpenSSL in a scratch directory that holds `files`. Command lines are split at spaces. */
export function opensslWith(context, files: Record<string, string | Buffer> = {}) {
  const path = program(context, 'openssl');
  const cwd = scratchDirectory();
  const write = (name: string, content: string | Buffer) => writeFileSync(join(cwd, name), content);
  for (const [name, content] of Object.entries(files)) write(name, content);

  const run = (line: string) => {
    const { status, stdout, stderr } = spawnSync(path, line.split(' '), { cwd, encoding: 'utf8', timeout: 10_000 });
    return { status, stdout, output: stdout + stderr };
  };

  const start = (line: string) => {
    const child = spawn(path, line.split(' '), { cwd });
    onTestFinished(() => void child.kill('SIGKILL'));
    child.stdin.on('error', () => {});
    let output = '';
    const streams = [child.stdout, child.stderr];
    const collect = (chunk: Buffer) => {
      output += chunk;
    };
    for (const stream of streams) stream.on('data', collect);
    const printed = (pattern: RegExp) =>
      new Promise<RegExpExecArray>((resolve, reject) => {
        const look = () => pattern.test(output) && resolve(pattern.exec(output));
        for (const stream of streams) stream.on('data', look);
        child.once('close', () => reject(new Error(`openssl ended without ${pattern}:\n${output}`)));
        look();
      });
    return { printed, type: (text: string) => child.stdin.write(text) };
  };

  return { cwd, write, run, start };
}
