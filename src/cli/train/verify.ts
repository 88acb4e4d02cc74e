import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import type { Command } from 'commander';
import { findExercise } from '../../training/catalogue.ts';
import { type Rehearsal, type Runner, rehearse, seedsOf } from '../../training/rehearsal.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';
import { optionsOf } from './options.ts';
import { Page } from './page.ts';
import { runIn } from './run-in.ts';

export function defineVerify(train: Command, terminal: Terminal): void {
  train
    .command('verify')
    .description(
      'for trainers: show that a check fails at the start and after the mistake, and passes after the solution',
    )
    .argument('[exercises...]', 'default: all')
    .addHelpText('after', examples('smgw train verify our-exercise --exercises our-course'))
    .action(async (names: string[], _options, command: Command) => {
      const { exercises, json } = optionsOf(command);
      const all = exercises();
      const page = new Page(terminal, 'en');
      for (const exercise of names.length > 0 ? names.map((name) => findExercise(all, name)) : all) {
        for (const { cause, seed } of seedsOf(exercise)) {
          const faults = faultsOf(await inScratch((dir) => rehearse(exercise, { dir, seed }, runQuietly)));
          const ok = faults.length === 0;
          if (!ok) terminal.refused();
          if (json) page.json({ id: exercise.id, cause, seed, ok, faults });
          else
            page.line(`${ok ? 'ok    ' : 'FAILED'}  ${exercise.id}${cause ? `, cause ${cause} (--seed ${seed})` : ''}`);
          if (!json) for (const fault of faults) page.prose(fault, '        ');
        }
      }
    });
}

function faultsOf({ start, mistake, solution }: Rehearsal): string[] {
  return [
    ...(start.passed ? ['The check passes at the start.'] : []),
    ...(mistake.passed && !start.passed ? ['The check passes after the mistake.'] : []),
    ...mistake.stumbles,
    ...solution.stumbles,
    ...solution.missing.map((goal) => `After the solution this does not hold: ${goal}`),
  ];
}

const runQuietly: Runner = async (argv, workplace) => {
  let output = '';
  const sink = new PassThrough().on('data', (chunk) => {
    output += chunk;
  });
  // A command that would run until Ctrl-C ends at once.
  const streams = { stdin: () => Readable.from([]), stdout: sink, stderr: sink, interrupted: () => Promise.resolve() };
  return { status: await runIn(workplace, argv, streams), output };
};

async function inScratch<T>(work: (dir: string) => Promise<T>): Promise<T> {
  const dir = mkdtempSync(join(tmpdir(), 'smgw-verify-'));
  return work(dir).finally(() => rmSync(dir, { recursive: true, force: true }));
}
