import type { Command } from 'commander';
import { likelyMeant } from '../base/spelling.ts';
import { printable } from '../base/text.ts';

/** A subcommand without arguments that also runs when none is named. Commander alone would hand it a mistyped name. */
export function defaultCommand(parent: Command, name: string): Command {
  parent.hook('preSubcommand', () => {
    const [word = name] = parent.args;
    const known = parent.commands.map((command) => command.name());
    if (known.includes(word) || word.startsWith('-')) return;
    const meant = likelyMeant(word, known);
    const advice = meant ? `Did you mean ${meant}?` : `The commands are ${known.join(', ')}`;
    parent.error(`error: unknown command '${printable(word)}'\n(${advice})`);
  });
  return parent.command(name, { isDefault: true });
}
