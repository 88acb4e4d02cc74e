import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { readUserFile } from '../../base/files.ts';
import { attempt, InputError, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { inboxDirectory } from '../../peers/emt/inbox.ts';
import type { ReportSummary } from '../../peers/emt/report-summary.ts';
import { describeSummary, summaryOf } from '../../peers/emt/summary.ts';
import { MAX_CMS_BYTES } from '../../protocol/cms/content.ts';
import { decodeReport } from '../../protocol/report/decode.ts';
import { examples, wholeNumber } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options {
  readonly dir: string;
  readonly profile?: string;
  readonly last?: number;
  readonly json?: boolean;
}

export function defineInbox(emt: Command, terminal: Terminal): void {
  emt
    .command('inbox')
    .description('list the verified reports, oldest first; nothing needs to be running')
    .option('--profile <id>', 'only those of this evaluation profile or pseudonym')
    .option('--last <count>', 'only the newest', wholeNumber(1, 1_000_000))
    .addHelpText('after', examples('smgw emt inbox --last 5', 'smgw emt inbox --json'))
    .action((_options, command: Command) => {
      const { dir, profile, last, json } = command.optsWithGlobals<Options>();
      const reports = readInbox(dir, terminal)
        .filter((report) => profile === undefined || report.profile === profile.toLowerCase())
        .sort((a, b) => Date.parse(a.to) - Date.parse(b.to))
        .slice(last ? -last : 0);
      for (const report of reports) {
        if (json) terminal.json(report);
        else terminal.print(`${report.to}  ${describeSummary(report)}`);
      }
      if (reports.length === 0) terminal.note(`No report${profile ? ` of ${profile}` : ''} has arrived yet.`);
    });
}

function readInbox(directory: string, terminal: Terminal): (ReportSummary & { readonly file: string })[] {
  if (!existsSync(join(directory, 'emt'))) {
    throw new InputError(
      'emt.no-directory',
      `${directory} holds no market participant. Run "smgw lab" first, or give --dir`,
    );
  }
  const inbox = inboxDirectory(join(directory, 'emt'));
  const names = existsSync(inbox) ? readdirSync(inbox).filter((name) => name.endsWith('.xml')) : [];
  return names.sort().flatMap((name) => {
    const file = join(inbox, name);
    const report = attempt(() => decodeReport(readUserFile(file, MAX_CMS_BYTES)));
    if (!(report instanceof Rejection)) return { ...summaryOf(report), file };
    terminal.note(`smgw: ${printable(file, 1000)}: ${report.message} (${report.code})`);
    terminal.refused();
    return [];
  });
}
