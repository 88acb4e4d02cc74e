import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { causeOf, InputError, Rejection } from '../../base/rejection.ts';
import { MAX_CMS_BYTES } from '../../protocol/cms/content.ts';
import { type CmsExplanation, explainCms } from '../../protocol/cms/explain.ts';
import { cmsLines } from '../decode/cms-text.ts';
import { readCertificates, readMessage, readPrivateKey, repeated } from '../decode/signed-input.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options {
  readonly cert?: string[];
  readonly key?: string;
  readonly out?: string;
  readonly tree: boolean;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  command
    .argument('<input>', 'a file in DER, PEM, hex or Base64; hex itself; or - for standard input')
    .option('--cert <file>', "verify with the signer's own certificate (may be repeated)", repeated)
    .option('--key <file>', "decrypt with the recipient's private key")
    .option('--out <file>', 'save the payload, unless something was refused')
    .option('--no-tree', 'leave out the ASN.1 tree')
    .option('--json', 'print one line of JSON')
    .addHelpText(
      'after',
      examples(
        'smgw decode cms report.cms',
        'smgw decode cms report.cms --cert gateway.crt --key smgw-lab/emt/enc.key',
      ),
    )
    .action(async (input: string, options: Options) => {
      const signers = readCertificates(options.cert ?? []);
      const key = options.key === undefined ? undefined : readPrivateKey(options.key);
      const whole = await explainCms(await readMessage(input, terminal, MAX_CMS_BYTES), { signers, key });
      if (options.out !== undefined && whole.ok) savePayload(options.out, whole);
      const explanation = options.tree ? whole : { ...whole, tree: undefined };
      if (options.json) terminal.json(explanation);
      else for (const line of cmsLines(explanation)) terminal.print(line);
      const { error } = explanation;
      if (!error) return;
      terminal.note(`smgw: ${new Rejection(error.code, error.message, error).describe()}`);
      terminal.refused();
    });
}

function savePayload(file: string, { payload }: CmsExplanation): void {
  if (!payload) throw new InputError('cms.key-needed', "the payload is encrypted: --out needs the recipient's --key");
  try {
    writeFileSync(file, payload.text ?? Buffer.from(payload.hex ?? '', 'hex'), { mode: 0o600 });
  } catch (error) {
    throw new InputError('file.unwritable', causeOf(error), { position: { file } });
  }
}
