import { type Command, Option } from 'commander';
import { systemClock } from '../../base/clock.ts';
import { floorTo, SECOND } from '../../base/time.ts';
import { labInfo } from '../../lab/lab-info.ts';
import { manufacture, type Order } from '../../lab/manufacture.ts';
import { DEFAULT_LAB_DIRECTORY, examples, wholeNumber } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Flags extends Pick<Order, 'seed' | 'ports'> {
  readonly dir: string;
  readonly site?: string;
  readonly json?: boolean;
}

const PARTIES = ['security-module', 'admin serve', 'emt', 'gateway', 'meter'];

export function define(command: Command, terminal: Terminal): void {
  command
    .description(
      "Makes a test PKI, every party's credentials and a gateway with the site's profiles installed, and starts nothing.",
    )
    .option('--dir <dir>', 'where the files go', DEFAULT_LAB_DIRECTORY)
    .option('--site <name|file>', 'household (the default), apartments, oms-annex, new-build, or your own file')
    .option('--seed <n>', "for the meters' load and faults (default: 1)", wholeNumber(0, 2 ** 32))
    .addOption(new Option('--ports <choice>', '7100 and up, or any free ones').choices(['default', 'auto']))
    .option('--json', 'print the addresses and credentials, in the shape of lab.json')
    .addHelpText('after', examples('smgw init --dir site --ports auto'))
    .action(async ({ dir, json, ...order }: Flags) => {
      const start = floorTo(systemClock.now(), SECOND);
      const directory = await manufacture(dir, { ...order, start, ownCalendar: false, configuredBy: 'factory' });
      if (json) return terminal.json(labInfo(directory));
      const state = directory.site.factoryFresh ? 'waits for its installation' : 'is personalised';
      terminal.print(`Gateway ${directory.gatewayId} ${state} in ${dir}.`);
      terminal.print(`Run all parties with "smgw lab --dir ${dir}", or each in its own process, in this order:`);
      for (const party of PARTIES) terminal.print(`  smgw ${party} --dir ${dir}`);
    });
}
