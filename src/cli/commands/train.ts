import { type Command, Option } from 'commander';
import { LANGUAGES } from '../../training/text.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';
import { DEFAULT_TRAINING_DIRECTORY } from '../train/options.ts';
import { defineOverview } from '../train/overview.ts';
import { defineRequests } from '../train/requests.ts';
import { defineStart } from '../train/start.ts';
import { defineVerify } from '../train/verify.ts';

export function define(command: Command, terminal: Terminal): void {
  const collect = (directory: string, earlier: string[] = []): string[] => [...earlier, directory];
  command
    .enablePositionalOptions(false)
    .configureHelp({ showGlobalOptions: true })
    .option('--dir <directory>', `for your progress and the exercises' labs (default: ${DEFAULT_TRAINING_DIRECTORY})`)
    .option('--exercises <directory>', "a trainer's own exercises; also SMGW_EXERCISES", collect)
    .addOption(new Option('--lang <language>', "default: the locale's").choices(LANGUAGES))
    .option('--json', 'print JSON')
    .addHelpText('after', examples('smgw train list', 'smgw train start pair-wireless-meter', 'smgw train check'));
  for (const defineSome of [defineOverview, defineStart, defineRequests, defineVerify]) defineSome(command, terminal);
}
