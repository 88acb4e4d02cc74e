import type { Command } from 'commander';
import { defineAlerts } from '../emt/alerts.ts';
import { defineHeadEnd } from '../emt/head-end.ts';
import { defineInbox } from '../emt/inbox.ts';
import { defineServe } from '../emt/serve.ts';
import { DEFAULT_LAB_DIRECTORY, examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

export function define(command: Command, terminal: Terminal): void {
  command
    .enablePositionalOptions(false)
    .configureHelp({ showGlobalOptions: true })
    .option('--dir <directory>', "the lab's directory", DEFAULT_LAB_DIRECTORY)
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      examples('smgw emt inbox --last 5', 'smgw emt limit 4.2kW', 'smgw emt --broker 127.0.0.1:1883'),
    );
  for (const defineSome of [defineServe, defineInbox, defineHeadEnd, defineAlerts]) defineSome(command, terminal);
}
