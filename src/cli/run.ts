import { Command, CommanderError } from 'commander';
import { packageVersion } from '../base/package.ts';
import { InputError, Rejection } from '../base/rejection.ts';
import { COMMANDS, GROUPS, loadCommand } from './commands.ts';
import { examples } from './options.ts';
import { type Streams, Terminal } from './terminal.ts';

/** Runs one command line. The exit status is 0 for done, 1 for a refusal or failed check, 2 for a wrong call or file. */
export async function run(argv: readonly string[], streams: Streams): Promise<number> {
  const terminal = new Terminal(streams);
  try {
    const program = await buildProgram(argv, terminal);
    await program.parseAsync(argv, { from: 'user' });
    return terminal.exitStatus;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (!(error instanceof Rejection)) throw error;
    if (argv.includes('--json')) terminal.json({ ok: false, error });
    terminal.note(`smgw: ${error.describe()}`);
    return error instanceof InputError ? 2 : 1;
  }
}

async function buildProgram(argv: readonly string[], terminal: Terminal): Promise<Command> {
  const { stdout, stderr } = terminal.streams;
  const program = new Command('smgw')
    .description('An emulator of a German Smart Meter Gateway and the parties around it.')
    .version(packageVersion())
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError('Add --help to see how it is called.')
    .configureOutput({ writeOut: (text) => stdout.write(text), writeErr: (text) => stderr.write(text) })
    .addHelpText('after', examples('smgw lab', 'smgw lab --help'));

  const called = `${argv.filter((word) => word !== 'help').join(' ')} `;
  for (const [name, summary] of Object.entries(COMMANDS)) {
    const [first = name, second] = name.split(' ');
    const command = (second ? group(program, first).command(second) : program.command(first)).summary(summary);
    command.description(`${summary.charAt(0).toUpperCase()}${summary.slice(1)}.`);
    if (called.startsWith(`${name} `)) (await loadCommand(name)).define(command, terminal);
  }
  return program;
}

function group(program: Command, name: string): Command {
  const { summary = '', example = '' } = GROUPS[name] ?? {};
  const existing = program.commands.find((command) => command.name() === name);
  return existing ?? program.command(name).description(summary).addHelpText('after', examples(example));
}
