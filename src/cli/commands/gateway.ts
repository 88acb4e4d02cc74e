import type { Command } from 'commander';
import { LabDirectory } from '../../lab/directory.ts';
import { labInfo } from '../../lab/lab-info.ts';
import { startLoneGateway } from '../../lab/lone-gateway.ts';
import { hasModuleService } from '../../lab/module-service.ts';
import { Narrator } from '../narrator.ts';
import { DEFAULT_LAB_DIRECTORY, examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

export function define(command: Command, terminal: Terminal): void {
  command
    .description(
      'Runs the gateway alone, by the machine\'s clock, until Ctrl-C. It uses "smgw security-module" if that is ' +
        'running, and else opens the module itself. lab.json tells clients where it listens and dials.',
    )
    .option('--dir <dir>', 'made by "smgw init" or "smgw lab"', DEFAULT_LAB_DIRECTORY)
    .option('--json', 'print only the summary at the end, as JSON')
    .addHelpText('after', examples('smgw init --dir site && smgw gateway --dir site'))
    .action(({ dir, json }: { dir: string; json?: boolean }) => runGateway(LabDirectory.open(dir), terminal, json));
}

async function runGateway(directory: LabDirectory, terminal: Terminal, json = false): Promise<void> {
  const narrator = new Narrator(terminal, { json });
  const interrupted = terminal.streams.interrupted();
  const { gateway, close } = await startLoneGateway(directory, (happening) => narrator.tell(happening));
  try {
    const module = hasModuleService(directory) ? 'as a service' : 'in this process';
    narrator.say(`Gateway ${directory.gatewayId} is ready, with its security module ${module}. Stop it with Ctrl-C.`);
    for (const [name, address] of Object.entries(labInfo(directory).endpoints)) {
      if (address) narrator.say(`  ${name.padEnd(11)}${address}`);
    }
    await interrupted;
    const figures = gateway.figures();
    if (json) terminal.json(figures);
    else terminal.print(`${figures.readings} readings taken, ${figures.rejected} refused.`);
  } finally {
    await close();
  }
}
