import type { Command } from 'commander';
import { defineBuild } from '../firmware/build.ts';
import { defineInspect } from '../firmware/inspect.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

export function define(command: Command, terminal: Terminal): void {
  command.addHelpText(
    'after',
    examples('smgw firmware build --test-images --out images', 'smgw firmware inspect images/B.fw'),
  );
  defineBuild(command.command('build'), terminal);
  defineInspect(command.command('inspect'), terminal);
}
