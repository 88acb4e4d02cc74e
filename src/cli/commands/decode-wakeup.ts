import type { Command } from 'commander';
import { Rejection } from '../../base/rejection.ts';
import { explainWakeup, type WakeupField } from '../../protocol/wakeup/explain.ts';
import { readCertificates, readMessage, repeated } from '../decode/signed-input.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

const MAX_INPUT_BYTES = 1 << 16;
const HEX_DIGITS_PER_ROW = 32;

const VERDICTS = {
  verified: 'The signature is verified with the certificate you gave.',
  unchecked: "The signature is not checked; give the administrator's SIG certificate with --cert.",
  invalid: 'The signature is NOT VALID.',
} as const;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument('<input>', 'a file in binary, hex or Base64; hex itself; or - for standard input')
    .option('--cert <file>', "verify with the administrator's SIG certificate (may be repeated)", repeated)
    .option('--json', 'print one line of JSON')
    .addHelpText('after', examples('smgw decode wakeup packet.bin --cert admin-sig.crt'))
    .action(async (input: string, options: { cert?: string[]; json?: boolean }) => {
      const keys = readCertificates(options.cert ?? []).map(({ publicKey }) => publicKey);
      const explanation = explainWakeup(await readMessage(input, terminal, MAX_INPUT_BYTES), keys);
      const { fields, signature, error } = explanation;
      if (options.json) terminal.json(explanation);
      else {
        for (const line of fields.flatMap(fieldLines)) terminal.print(line);
        if (signature) terminal.print(`\n${VERDICTS[signature]}`);
      }
      if (!error) return;
      terminal.note(`smgw: ${new Rejection(error.code, error.message, error).describe()}`);
      terminal.refused();
    });
}

function fieldLines({ offset, name, hex, meaning = '' }: WakeupField): string[] {
  const [first = '', ...rest] = hex.match(new RegExp(`.{1,${HEX_DIGITS_PER_ROW}}`, 'g')) ?? [];
  const line = `${String(offset).padStart(3)}  ${first.padEnd(HEX_DIGITS_PER_ROW)}  ${name.padEnd(17)}${meaning}`;
  return [line.trimEnd(), ...rest.map((row) => `     ${row}`)];
}
