import { join } from 'node:path';
import type { Command } from 'commander';
import { printable } from '../../base/text.ts';
import { callControl } from '../../peers/admin/control-client.ts';
import type { UpgradeEvent } from '../../peers/admin/firmware/archive.ts';
import { follow } from '../follow.ts';
import { examples, wholeNumber } from '../options.ts';
import type { Terminal } from '../terminal.ts';

const MOST_ALERTS = 100_000;

interface Options {
  readonly dir: string;
  readonly party: string;
  readonly last: number;
  readonly follow?: boolean;
  readonly json?: boolean;
}

export function defineAlerts(emt: Command, terminal: Terminal): void {
  emt
    .command('alerts')
    .description("fetch from the administrator the firmware alerts for this party's devices, oldest first")
    .option('--party <name>', "the market participant's name in the inventory", 'emt')
    .option('--last <count>', 'only the newest', wholeNumber(1, MOST_ALERTS), 1000)
    .option('--follow', 'keep printing alerts as they are raised, until Ctrl-C')
    .addHelpText('after', examples('smgw emt alerts --last 5', 'smgw emt alerts --follow --json'))
    .action(async (_options, command: Command) => {
      const options = command.optsWithGlobals<Options>();
      const shown = await showAfter(0, options, terminal);
      if (options.follow)
        await follow(terminal, shown, (after) => showAfter(after, { ...options, last: MOST_ALERTS }, terminal));
      else if (shown === 0) terminal.note(`The administrator has no alert for ${options.party}.`);
    });
}

async function showAfter(after: number, { dir, party, last, json }: Options, terminal: Terminal): Promise<number> {
  const answer = await callControl(join(dir, 'admin'), 'firmware.log', { party, last, after });
  const alerts = answer as (UpgradeEvent & { readonly number: number })[];
  // Who else was alerted is not this party's business.
  for (const { alerted: _, ...alert } of alerts) {
    if (json) terminal.json(alert);
    else terminal.print(`${alert.datetime}  ${printable(alert.message, 1000)}${alert.code ? ` (${alert.code})` : ''}`);
  }
  return alerts.at(-1)?.number ?? after;
}
