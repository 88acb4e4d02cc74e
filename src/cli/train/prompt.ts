import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { readUserText } from '../../base/files.ts';
import { Rejection } from '../../base/rejection.ts';
import { wordsOf } from '../../training/command-line.ts';
import type { Briefing } from '../../training/session.ts';
import type { Terminal } from '../terminal.ts';
import type { Page } from './page.ts';
import { runIn } from './run-in.ts';

const OWN = ['task', 'hint', 'check', 'reset', 'solution', 'progress', 'list', 'export'];
const FAREWELL = /^(quit|exit|stop|train stop)$/;
const COMPLETIONS = [...OWN, 'admin ', 'bench ', 'emt ', 'show ', 'help', 'quit'];
const LARGEST_SHOWN = 1 << 20;

/** Runs each typed line as an smgw command in the workplace, until `ended`, `quit` or the end of the input. */
export async function prompt(terminal: Terminal, page: Page, briefing: Briefing, ended: Promise<void>): Promise<void> {
  const { stdin, stdout } = terminal.streams;
  const completions = [...COMPLETIONS, ...briefing.files.map((file) => `show ${file}`)];
  const lines = createInterface({
    input: stdin(),
    output: stdout,
    prompt: `${briefing.id}> `,
    completer: (line: string) => [completions.filter((word) => word.startsWith(line)), line],
  });
  let open = true;
  let interrupt: (() => void) | undefined;
  const close = (): void => lines.close();
  const ask = (): void => {
    interrupt = undefined;
    page.line();
    if (open) lines.prompt();
  };
  // Ctrl-C ends a command that waits, such as "admin alarms --follow", and otherwise the exercise.
  lines.on('SIGINT', () => (interrupt ?? close)());
  lines.once('close', () => {
    open = false;
  });
  void ended.then(close);
  try {
    ask();
    for await (const line of lines) {
      const typed = line.trim().replace(/^(npx )?smgw\s+/, '');
      if (FAREWELL.test(typed)) return;
      const cancelled = new Promise<void>((cancel) => {
        interrupt = cancel;
      });
      const interrupted = Promise.race([cancelled, ended]);
      await Promise.race([obey(typed, terminal, page, briefing.workplace, interrupted), interrupted]);
      ask();
    }
  } finally {
    close();
  }
}

async function obey(
  line: string,
  terminal: Terminal,
  page: Page,
  workplace: string,
  interrupted: Promise<void>,
): Promise<void> {
  try {
    const [first, ...rest] = wordsOf(line);
    if (first === undefined) return;
    if (first === 'help' || first === '?') return page.prose(page.words.prompt);
    if (first === 'show' || first === 'cat') {
      for (const file of rest) show(page, resolve(workplace, file));
      return;
    }
    const argv = OWN.includes(first) ? ['train', first, '--lang', page.language, ...rest] : [first, ...rest];
    await runIn(workplace, argv, {
      ...terminal.streams,
      stdin: () => Readable.from([]),
      interrupted: () => interrupted,
    });
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    terminal.note(`smgw: ${error.describe()}`);
  }
}

function show(page: Page, file: string): void {
  for (const line of readUserText(file, LARGEST_SHOWN).trimEnd().split(/\r?\n/)) page.line(line);
}
