import type { Command } from 'commander';
import { defineControl } from '../fleet/control.ts';
import { addPlanFlags, addShardFlags, type RunFlags, type ShardFlags } from '../fleet/flags.ts';
import { initFleet, runFleet } from '../fleet/run.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

export function define(command: Command, terminal: Terminal): void {
  addPlanFlags(addShardFlags(command))
    .enablePositionalOptions()
    .description(
      'Runs many complete gateways, each with a meter and a TAF 7 report per interval, against our administrator and ' +
        'market participant or yours. A directory that already holds a fleet is resumed.',
    )
    .addHelpText(
      'after',
      examples(
        'smgw fleet --gateways 1000 --for 1h --speed max --json',
        'smgw fleet --dir fleet --gateways 500 --peers back-end.yaml --trust root.crt sub-ca.crt --ramp-up 10m',
        'smgw fleet --dir shard-2 --gateways 30000 --shard 2/6 --broker mqtt://127.0.0.1:1883',
      ),
    )
    .action((flags: RunFlags) => runFleet(flags, terminal));

  addShardFlags(command.command('init'))
    .description("make the fleet's PKI, its gateways' keys and the gateway list, and start nothing")
    .addHelpText('after', examples('smgw fleet init --dir fleet --gateways 500'))
    .action((_flags, init: Command) => initFleet(init.optsWithGlobals<ShardFlags>(), terminal));

  defineControl(command, terminal);
}
