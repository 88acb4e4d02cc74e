import { availableParallelism } from 'node:os';
import { type Command, Option } from 'commander';
import { SUITES } from '../../probe/probe.ts';
import { examples, wholeNumber } from '../options.ts';
import type { ProbeFlags } from '../probe/flags.ts';
import type { Terminal } from '../terminal.ts';

export function define(command: Command, terminal: Terminal): void {
  const listed = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(',')];
  command
    .description(
      'Tests the emulated gateway from outside, each requirement in a new lab on loopback, and says what was tried, ' +
        'what came back and the verdict. Exits with 1 if a probe fails or a mutant escapes.',
    )
    .addOption(new Option('--suite <name>', 'default: sfr, the 57 requirements of the Security Target').choices(SUITES))
    .option('--only <ids>', 'these probes, with their steps: FPT_RPL.1, or a whole class such as FAU', listed)
    .option('--out <dir>', 'write report.html, report.json and junit.xml there; with --mutants, mutants.json')
    .option('--mutants', 'run the probes against gateways with one defect each, and say which caught which')
    .addOption(
      new Option('--mutant <name>', 'test this defective gateway in place of the sound one').conflicts('mutants'),
    )
    .addOption(
      new Option('--target <file>', 'test your own gateway, with the probes that need only its HAN').conflicts([
        'mutants',
        'mutant',
      ]),
    )
    .option('--list', 'name the probes, or with --mutants the mutants, and run nothing')
    .option('--seed <n>', "for the labs' meters and links", wholeNumber(0, 2 ** 32), 1)
    .option('--jobs <n>', 'how many processes run probes', wholeNumber(1, 64), Math.min(availableParallelism(), 8))
    .option('--json', 'print the results as JSON')
    .addHelpText(
      'after',
      examples(
        'smgw probe --out evidence',
        'smgw probe --only FPT_RPL.1 --mutant forgets-counter-at-restart',
        'smgw probe --mutants --suite sfr',
      ),
    )
    .action(async (flags: ProbeFlags) => {
      if (flags.mutants) await (await import('../probe/mutants.ts')).runMutants(flags, terminal);
      else await (await import('../probe/suite.ts')).runSuite(flags, terminal);
    });
}
