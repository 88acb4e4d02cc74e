import { join } from 'node:path';
import type { Command } from 'commander';
import { printable } from '../../base/text.ts';
import { callControl } from '../../peers/admin/control-client.ts';
import type { UpgradeEvent } from '../../peers/admin/firmware/archive.ts';
import { examples, wholeNumber } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options {
  readonly dir: string;
  readonly party: string;
  readonly last: number;
  readonly json?: boolean;
}

export function defineAlerts(emt: Command, terminal: Terminal): void {
  emt
    .command('alerts')
    .description("fetch from the administrator the firmware alerts for this party's devices, oldest first")
    .option('--party <name>', "the market participant's name in the inventory", 'emt')
    .option('--last <count>', 'only the newest', wholeNumber(1, 100_000), 1000)
    .addHelpText('after', examples('smgw emt alerts --last 5'))
    .action(async (_options, command: Command) => {
      const { dir, party, last, json } = command.optsWithGlobals<Options>();
      const alerts = (await callControl(join(dir, 'admin'), 'firmware.log', { party, last })) as UpgradeEvent[];
      // Who else was alerted is not this party's business.
      for (const { alerted: _, ...alert } of alerts) {
        if (json) terminal.json(alert);
        else
          terminal.print(`${alert.datetime}  ${printable(alert.message, 1000)}${alert.code ? ` (${alert.code})` : ''}`);
      }
      if (alerts.length === 0) terminal.note(`The administrator has no alert for ${party}.`);
    });
}
