import { once } from 'node:events';
import { type Command, Option } from 'commander';
import { readUserText } from '../../base/files.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import type { Annotation } from '../../protocol/wmbus/cursor.ts';
import { type DecoderOptions, TelegramDecoder } from '../../protocol/wmbus/decoder.ts';
import type { FrameFormat } from '../../protocol/wmbus/frame.ts';
import { KeyList, MAX_KEY_LIST_BYTES } from '../../protocol/wmbus/keys.ts';
import { MasterKey } from '../../protocol/wmbus/security.ts';
import { inputLines } from '../decode/wmbus-input.ts';
import { telegramJson } from '../decode/wmbus-json.ts';
import { telegramText } from '../decode/wmbus-text.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options {
  readonly key?: string;
  readonly keys?: string;
  readonly crc?: FrameFormat;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  const crc = new Option('--crc <format>', 'the link CRCs in the input; guessed for each telegram if not given');
  command
    .argument(
      '<input...>',
      'a telegram in hex, a file with one a line (hex, rtl_wmbus, wmbusmeters), or - for standard input',
    )
    .addOption(new Option('--key <hex>', 'the master key, 32 hex digits').conflicts('keys'))
    .option('--keys <file>', 'a list of meter ids and their keys, one meter a line')
    .addOption(crc.choices(['a', 'b', 'none', 'A', 'B']))
    .option('--json', 'print one line of JSON for each telegram')
    .addHelpText(
      'after',
      examples(
        'smgw decode wmbus 1444B5157856341201037A010000000C1427048502',
        'rtl_sdr -f 868.95M -s 1600000 - | rtl_wmbus | smgw decode wmbus --keys keys.csv --json -',
      ),
    )
    .action((input: string[], options: Options) => decode(input, options, terminal));
}

async function decode(input: string[], options: Options, terminal: Terminal): Promise<void> {
  const format = options.crc?.toLowerCase() as FrameFormat | undefined;
  const decoder = new TelegramDecoder({ keyFor: keySource(options), format });
  const { stdout } = terminal.streams;
  let lineNumber = 0;
  let found = false;
  for await (const lines of inputLines(input, terminal)) {
    let output = '';
    for (const line of lines) {
      lineNumber++;
      const annotations: Annotation[] | undefined = options.json ? undefined : [];
      const decoded = decoder.decodeLine(line, annotations);
      if (!decoded) continue;
      found = true;
      if (decoded.refusal) terminal.refused();
      output += `${annotations ? telegramText(decoded, annotations, lineNumber) : telegramJson(decoded, lineNumber)}\n`;
    }
    if (output && !stdout.write(output)) await once(stdout, 'drain');
  }
  if (!found) throw new InputError('wmbus.no-input', 'the input holds no telegram');
  for (const deviceId of decoder.unfinished) reportUnfinished(deviceId, options, terminal);
}

/** Every line has had its result by now, so with `--json` this goes to standard error. */
function reportUnfinished(deviceId: string, { json }: Options, terminal: Terminal): void {
  const refusal = new Rejection('wmbus.fragment-missing', `the input ends before the last fragment from ${deviceId}`);
  if (json) terminal.note(`smgw: ${refusal.describe()}`);
  else terminal.print(`Refused: ${refusal.describe()}`);
  terminal.refused();
}

function keySource({ key, keys }: Options): DecoderOptions['keyFor'] {
  if (keys !== undefined) {
    const list = new KeyList(readUserText(keys, MAX_KEY_LIST_BYTES), keys);
    return (telegram) => list.keyFor(telegram);
  }
  const masterKey = key === undefined ? undefined : new MasterKey(key);
  return () => masterKey;
}
