import type { Command } from 'commander';
import { parseSpeed, type Speed } from '../../base/lab-clock.ts';
import { findExercise } from '../../training/catalogue.ts';
import { openSession } from '../../training/session.ts';
import { examples, parsedBy, wholeNumber } from '../options.ts';
import type { Terminal } from '../terminal.ts';
import { optionsOf } from './options.ts';
import { Page } from './page.ts';
import { prompt } from './prompt.ts';
import { showBriefing } from './requests.ts';

interface StartFlags {
  readonly seed?: number;
  readonly speed: Speed;
  readonly prompt?: boolean;
}

export function defineStart(train: Command, terminal: Terminal): void {
  train
    .command('start')
    .description("build an exercise's lab afresh, show its task, and keep the lab running")
    .argument('<exercise>', 'its id, or its number in the list')
    .option('--seed <number>', 'picks the hidden cause (default: by chance)', wholeNumber(0, 2 ** 32 - 1))
    .option('--speed <speed>', "of the lab's clock: real, or a factor", parsedBy(parseSpeed), 'real')
    .option('--prompt', 'take commands from standard input (default: if that is a terminal)')
    .option('--no-prompt', 'only keep the lab running, until Ctrl-C or "smgw train stop"')
    .addHelpText('after', examples('smgw train start pair-wireless-meter', 'smgw train start silent-meter --seed 7'))
    .action((name: string, flags: StartFlags, command: Command) => start(name, flags, command, terminal));
}

async function start(name: string, flags: StartFlags, command: Command, terminal: Terminal): Promise<void> {
  const { dir, exercises, language, json } = optionsOf(command);
  const exercise = findExercise(exercises(), name);
  const page = new Page(terminal, language);
  const interrupted = terminal.streams.interrupted();
  terminal.note(page.words.building);
  const session = await openSession(exercise, { ...flags, dir, language });
  try {
    const ended = Promise.race([interrupted, session.dismissed]);
    const interactive = flags.prompt ?? (!json && terminal.streams.stdin().isTTY);
    if (json) page.json(session.briefing);
    else {
      page.line();
      showBriefing(page, session.briefing);
      page.line();
      page.prose(interactive ? page.words.prompt : page.words.elsewhere);
    }
    await (interactive ? prompt(terminal, page, session.briefing, ended) : ended);
  } finally {
    await session.close();
  }
}
