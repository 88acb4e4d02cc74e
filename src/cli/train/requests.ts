import type { Command } from 'commander';
import { askSession, type Briefing, type Replies, type Request } from '../../training/session.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';
import { optionsOf } from './options.ts';
import { Page } from './page.ts';

/** The subcommands that speak to the running exercise. */
export function defineRequests(train: Command, terminal: Terminal): void {
  const add = <Name extends Request>(
    name: Name,
    description: string,
    show: (page: Page, reply: Replies[Name]) => void,
  ): void => {
    train
      .command(name)
      .description(description)
      .addHelpText('after', examples(`smgw train ${name}`))
      .action(async (_options, command: Command) => {
        const { dir, chosenLanguage, json } = optionsOf(command);
        const { language, reply } = await askSession(dir, name);
        const page = new Page(terminal, chosenLanguage ?? language);
        if (json) page.json(reply);
        else show(page, reply);
        if ('passed' in reply && !reply.passed) terminal.refused();
      });
  };
  add('task', 'show the task again', showBriefing);
  add('hint', 'give one more hint', showHints);
  add('check', "judge the lab's state, after letting some of its time pass", showVerdict);
  add('reset', 'put the lab back to its start, with the same hidden cause', (page) => page.prose(page.words.wasReset));
  add('solution', 'show the worked solution', showSolution);
  add('stop', 'end the running exercise', (page) => page.prose(page.words.stopped));
}

export function showBriefing(page: Page, { title, task, files, workplace, seed }: Briefing): void {
  const { words, language } = page;
  page.line(title[language]);
  page.line('='.repeat(title[language].length));
  page.line();
  page.prose(task);
  page.line();
  const handouts = files.length > 0 ? [[words.files, files.join(', ')]] : [];
  page.table([[words.workplace, workplace], ...handouts, [words.seed, seed]]);
}

function showHints(page: Page, { hints, of }: Replies['hint']): void {
  for (const [index, hint] of hints.entries()) {
    if (index > 0) page.line();
    page.line(page.words.hint(index + 1, of));
    page.prose(hint, '  ');
  }
  if (hints.length < of) return;
  page.line();
  page.prose(page.words.noMoreHints);
}

function showVerdict(page: Page, { passed, findings, debriefing, watch }: Replies['check']): void {
  const { words } = page;
  for (const finding of findings) {
    page.prose(finding.text, finding.passed ? '[x] ' : '[ ] ');
    if (finding.advice) page.prose(finding.advice, '    → ');
  }
  page.line();
  if (watch !== '0s') page.line(words.watched(watch));
  page.line(passed ? words.success : words.failure(findings.filter((one) => !one.passed).length, findings.length));
  for (const part of debriefing) {
    page.line();
    page.prose(part);
  }
}

/** Files and commands stand at the margin, so that they can be copied as they are. */
function showSolution(page: Page, { steps }: Replies['solution']): void {
  for (const [index, { text, file, commands }] of steps.entries()) {
    if (index > 0) page.line();
    page.prose(text, `${index + 1}. `);
    if (file) page.line(`   ${page.words.write(file.name)}`);
    for (const block of [file?.content.trimEnd().split('\n') ?? [], commands]) {
      if (block.length > 0) for (const line of ['', ...block]) page.line(line);
    }
  }
}
