import { type Command, Option } from 'commander';
import { parseSpeed } from '../../base/lab-clock.ts';
import { InputError } from '../../base/rejection.ts';
import { parseDuration, parseInstant } from '../../base/time.ts';
import { PARTIES, type Party } from '../../lab/lab.ts';
import { DEFAULT_LAB_DIRECTORY, examples, parsedBy, wholeNumber } from '../options.ts';
import { type LabFlags, runLab } from '../run-lab.ts';
import type { Terminal } from '../terminal.ts';

export function define(command: Command, terminal: Terminal): void {
  command
    .description(
      'Runs a gateway and the parties around it. A new lab plays the last two days at full speed, then goes on in ' +
        'real time until Ctrl-C. A directory that already holds a lab is resumed.',
    )
    .option('--dir <dir>', "where the lab's files are", DEFAULT_LAB_DIRECTORY)
    .option('--site <name|file>', 'household (the default), apartments, new-build, oms-annex, or your own file')
    .option('--seed <n>', "for the meters' load and faults (default: 1)", wholeNumber(0, 2 ** 32))
    .option('--start <time>', 'the first instant, in ISO 8601; UTC unless it names a zone', parsedBy(parseInstant))
    .option('--speed <speed>', 'real, max or a factor (default: max with --for, else real)', parsedBy(parseSpeed))
    .option('--for <duration>', 'end after this much lab time, such as 90s, 15m, 2d or 1y', parsedBy(parseDuration))
    .option('--without <parties>', `leave their place to your own: ${PARTIES.join(',')}`, parsedBy(parseParties))
    .addOption(
      new Option('--ports <choice>', '7100 and up, or any free ones; auto moves a resumed lab off taken ports').choices(
        ['default', 'auto'],
      ),
    )
    .option('--capture', 'write all traffic to DIR/capture.pcapng, and its TLS secrets to DIR/capture.keylog')
    .option('--json', 'print only the summary, as JSON')
    .addHelpText('after', examples('smgw lab', 'smgw lab --dir month --site apartments --for 30d --ports auto --json'))
    .action((flags: LabFlags) => runLab(flags, terminal));
}

function parseParties(text: string): Party[] {
  return text.split(',').map((word) => {
    const party = PARTIES.find((name) => name === word.trim().toLowerCase());
    if (!party) throw new InputError('lab.without', `"${word}" is not one of ${PARTIES.join(', ')}`);
    return party;
  });
}
