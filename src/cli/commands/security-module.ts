import type { Command } from 'commander';
import { formatAddress } from '../../base/address.ts';
import { systemClock } from '../../base/clock.ts';
import { socketNetwork } from '../../base/sockets.ts';
import { LabDirectory } from '../../lab/directory.ts';
import { startModuleService } from '../../lab/module-service.ts';
import { Narrator } from '../narrator.ts';
import { DEFAULT_LAB_DIRECTORY, examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

export function define(command: Command, terminal: Terminal): void {
  command
    .description(
      "Runs the gateway's security module as a service on loopback, behind TLS with pinned certificates, until " +
        'Ctrl-C. A gateway that is started afterwards in the same directory uses it.',
    )
    .option('--dir <dir>', 'made by "smgw init" or "smgw lab"', DEFAULT_LAB_DIRECTORY)
    .option('--json', 'print only the address, as JSON')
    .addHelpText('after', examples('smgw security-module --dir site'))
    .action(async ({ dir, json }: { dir: string; json?: boolean }) => {
      const directory = LabDirectory.open(dir);
      const narrator = new Narrator(terminal, { json });
      const interrupted = terminal.streams.interrupted();
      const service = await startModuleService({
        directory,
        clock: systemClock,
        network: socketNetwork(),
        announce: (happening) => narrator.tell({ at: systemClock.now(), ...happening }),
        durable: () => true,
      });
      const address = formatAddress(service.address);
      if (json) terminal.json({ gatewayId: directory.gatewayId, address });
      narrator.say(`The security module of ${directory.gatewayId} is ready on ${address}. Stop it with Ctrl-C.`);
      await interrupted;
      await service.close();
    });
}
