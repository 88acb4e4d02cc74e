import type { Command } from 'commander';
import { fileJson, fileLines } from '../../protocol/sml/explain.ts';
import { scanFiles } from '../../protocol/sml/transport.ts';
import { readCapture } from '../decode/capture-input.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

export function define(command: Command, terminal: Terminal): void {
  command
    .argument('<input>', 'a capture in binary or hex; hex itself; or - for standard input')
    .option('--json', 'print one line of JSON for each file or refused stretch')
    .addHelpText('after', examples('smgw decode sml capture.bin', 'xxd capture.bin | smgw decode sml --json -'))
    .action(async (input: string, { json }: { json?: boolean }) => {
      for (const stretch of scanFiles(await readCapture(input, terminal))) {
        const { offset, length, refusal: error } = stretch;
        if (error) terminal.refused();
        if (json) terminal.json({ ok: !error, offset, length, ...(error ? { error } : fileJson(stretch.messages)) });
        else if (error) terminal.print(`byte ${offset}: ${length} bytes refused: ${error.describe()}`);
        else terminal.print([`byte ${offset}: a file of ${length} bytes`, ...fileLines(stretch.messages)].join('\n'));
      }
    });
}
