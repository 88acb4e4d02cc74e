import { type Command, Option } from 'commander';
import { writeWhole } from '../../base/files.ts';
import { causeOf, InputError } from '../../base/rejection.ts';
import { Progress } from '../../training/progress.ts';
import { defaultCommand } from '../default-command.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';
import { optionsOf } from './options.ts';
import { Page } from './page.ts';

export function defineOverview(train: Command, terminal: Terminal): void {
  defaultCommand(train, 'list')
    .description('list the exercises')
    .addHelpText('after', examples('smgw train list --lang de', 'smgw train list --exercises our-course --json'))
    .action((_options, command: Command) => list(command, terminal));

  train
    .command('progress')
    .description('show what is passed, and with how much help')
    .addHelpText('after', examples('smgw train progress'))
    .action((_options, command: Command) => showProgress(command, terminal));

  train
    .command('export')
    .description('write the progress as CSV or JSON')
    .argument('[file]', 'default: standard output')
    .addOption(new Option('--format <format>', "default: by the file's ending, else csv").choices(['csv', 'json']))
    .addHelpText('after', examples('smgw train export progress.csv'))
    .action((file: string | undefined, { format }: { format?: 'csv' | 'json' }, command: Command) => {
      const { dir, exercises, language, json } = optionsOf(command);
      const asJson = file === undefined ? json : /\.json$/i.test(file);
      const content = new Progress(dir).export(exercises(), format ?? (asJson ? 'json' : 'csv'), language);
      if (file === undefined) return void terminal.streams.stdout.write(content);
      try {
        writeWhole(file, content);
      } catch (error) {
        throw new InputError('file.unwritable', causeOf(error), { position: { file } });
      }
      if (json) terminal.json({ ok: true, file });
    });
}

function list(command: Command, terminal: Terminal): void {
  const { dir, exercises, language, json } = optionsOf(command);
  const page = new Page(terminal, language);
  const progress = new Progress(dir);
  const entries = exercises().map(({ id, title, summary, level, minutes }) => {
    return { id, title, summary, level, minutes, state: progress.of(id).state };
  });
  if (json) {
    for (const entry of entries) page.json(entry);
    return;
  }
  const { words } = page;
  const rows = entries.map(({ id, title, level, minutes, state }, index) => {
    return [index + 1, id, words[level], minutes, words[state], title[language]];
  });
  page.table([words.columns, ...rows]);
  page.line();
  page.prose(words.begin);
}

function showProgress(command: Command, terminal: Terminal): void {
  const { dir, exercises, language, json } = optionsOf(command);
  const page = new Page(terminal, language);
  const standings = new Progress(dir).rows(exercises(), language);
  if (json) {
    for (const standing of standings) page.json(standing);
    return;
  }
  const { words } = page;
  const rows = standings.map(({ id, state, checks, hintsUsed, solutionSeen, passedAt = '' }) => {
    return [id, words[state], checks, hintsUsed, solutionSeen ? words.seen : '-', passedAt];
  });
  page.table([words.progressColumns, ...rows]);
  page.line();
  page.line(words.tally(standings.filter(({ state }) => state === 'passed').length, standings.length));
}
