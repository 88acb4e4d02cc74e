import type { Command } from 'commander';
import { formatAddress } from '../../base/address.ts';
import { systemClock } from '../../base/clock.ts';
import { printable } from '../../base/text.ts';
import { MINUTE, parseDuration } from '../../base/time.ts';
import { labTerminal } from '../../lab/commissioning/terminal.ts';
import { LabDirectory } from '../../lab/directory.ts';
import { deliverJob, wasRefused } from '../../peers/terminal/terminal.ts';
import type { CarriedCommand } from '../../protocol/commissioning/job.ts';
import { readJob, writeJob } from '../commissioning/job-file.ts';
import { DEFAULT_LAB_DIRECTORY, examples, parsedBy } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Flags {
  readonly dir: string;
  readonly wait?: number;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  command
    .description(
      "Stands in at the gateway's WAN port, delivers the commands of a job, and writes the sealed answers into it. " +
        'A gateway calls a terminal in the hour after a start, while it cannot reach its administrator.',
    )
    .argument('<job>', 'made with --job on the steps of "smgw admin commissioning"')
    .option('--dir <dir>', "the lab's directory", DEFAULT_LAB_DIRECTORY)
    .option('--wait <duration>', "for the gateway's call (default: 2m)", parsedBy(parseDuration))
    .option('--json', 'print a line of JSON for each answer')
    .addHelpText('after', examples('smgw terminal visit.json'))
    .action(async (file: string, { dir, wait = 2 * MINUTE, json }: Flags) => {
      const job = readJob(file);
      // An answer comes only once, so a file that cannot be written must be found out first.
      writeJob(file, job);
      const equipment = labTerminal(LabDirectory.open(dir));
      const show = (answered: CarriedCommand): void => {
        const [outcome, status] = [wasRefused(answered) ? 'refused' : 'done', answered.answer?.status];
        if (json) terminal.json({ title: answered.title, outcome, status });
        else terminal.print(`${printable(answered.title)}: ${outcome} (${status})`);
        if (wasRefused(answered)) terminal.refused();
      };
      const { commands } = await deliverJob(job, {
        ...equipment,
        clock: systemClock,
        patience: wait,
        onListening: () => terminal.note(`Waiting for ${job.gatewayId} on ${formatAddress(equipment.address)}.`),
        onStranger: (refusal) => terminal.note(`A caller was refused: ${refusal.describe()}`),
        onAnswer(current, answered) {
          writeJob(file, current);
          show(answered);
        },
      });
      const left = commands.filter(({ answer }) => !answer).length;
      terminal.note(
        `${left} left to deliver. Only the administrator can read the answers: smgw admin commissioning collect ${file}`,
      );
    });
}
