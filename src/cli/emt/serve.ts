import type { Command } from 'commander';
import { type Address, formatAddress, parseAddress } from '../../base/address.ts';
import { defaultCommand } from '../default-command.ts';
import { examples, parsedBy } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options {
  readonly dir: string;
  readonly broker?: Address;
  readonly store: boolean;
  readonly json?: boolean;
}

export function defineServe(emt: Command, terminal: Terminal): void {
  defaultCommand(emt, 'serve')
    .description('run the market participant alone, in real time (the default)')
    .option('--broker <address>', 'pass CLS channels to your MQTT broker, or any TCP service', parsedBy(parseAddress))
    .option('--no-store', 'verify and count reports without keeping them')
    .addHelpText('after', examples('smgw lab --without emt & smgw emt serve --broker 127.0.0.1:1883'))
    .action((_options, command: Command) => serve(command.optsWithGlobals(), terminal));
}

async function serve({ dir, broker, store, json }: Options, terminal: Terminal): Promise<void> {
  // The other subcommands start faster without the servers.
  const [{ LabDirectory }, { startLabEmt }, { standAlone }] = await Promise.all([
    import('../../lab/directory.ts'),
    import('../../lab/emt.ts'),
    import('../cls/stand-alone.ts'),
  ]);
  const directory = LabDirectory.open(dir);
  const interrupted = terminal.streams.interrupted();
  const emt = await startLabEmt({ ...standAlone(terminal, json), directory }, { broker, store });
  const { infoReport, clsWan } = directory.manifest.addresses;
  const behind = broker ? formatAddress(broker) : 'the embedded MQTT broker';
  terminal.note(
    `The market participant takes reports on ${infoReport}, and channels to ${behind} on ${clsWan}. Stop it with Ctrl-C.`,
  );
  await interrupted;
  await emt.close();
  if (!json) terminal.print(`Reports verified: ${emt.verified}`);
}
