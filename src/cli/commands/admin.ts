import { readdirSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { normaliseDeviceId } from '../../base/device-id.ts';
import { SYNTAXES } from '../../protocol/cosem/media-type.ts';
import { AdminSession } from '../admin-session.ts';
import { DEFAULT_LAB_DIRECTORY, examples, parsedBy } from '../options.ts';
import type { Terminal } from '../terminal.ts';

/** What each file in `cli/admin/` exports. */
interface Subcommands {
  define(admin: Command, session: AdminSession): void;
}

const FOLDER = new URL('../admin/', import.meta.url);

const SUBCOMMANDS: readonly Subcommands[] = await Promise.all(
  readdirSync(FOLDER)
    .filter((file) => /^[\w-]+\.[jt]s$/.test(file))
    .map((file) => import(new URL(file, FOLDER).href)),
);

export function define(command: Command, terminal: Terminal): void {
  command
    .enablePositionalOptions(false)
    .configureHelp({ showGlobalOptions: true, sortSubcommands: true })
    .option('--dir <directory>', "the lab's directory", DEFAULT_LAB_DIRECTORY)
    .option('--gateway <id>', 'which gateway, if the administrator has several', parsedBy(normaliseDeviceId))
    .addOption(new Option('--syntax <syntax>', 'of the bodies on the wire').choices(SYNTAXES).default('json'))
    .option('--json', 'print JSON')
    .addHelpText('after', examples('smgw admin status', 'smgw admin apply tariffs.yaml', 'smgw admin log system'));
  const session = new AdminSession(command, terminal);
  for (const subcommands of SUBCOMMANDS) subcommands.define(command, session);
}
