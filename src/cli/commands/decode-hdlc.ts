import { type Command, Option } from 'commander';
import { toHex } from '../../base/bytes.ts';
import { type BusSettings, DEFAULT_BUS, routeOf } from '../../protocol/hdlc/bus-settings.ts';
import { headline, informationLines } from '../../protocol/hdlc/explain.ts';
import type { Frame } from '../../protocol/hdlc/frame.ts';
import { scanFrames } from '../../protocol/hdlc/frame-reader.ts';
import { readCapture } from '../decode/capture-input.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options extends Pick<BusSettings, 'addressOrder'> {
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  const order = new Option('--address-order <order>', "which byte of the LMN's two-byte addresses comes first");
  command
    .argument('<input>', 'a capture in binary or hex; hex itself; or - for standard input')
    .addOption(order.choices(['station-first', 'selector-first']).default(DEFAULT_BUS.addressOrder))
    .option('--json', 'print one line of JSON for each frame or refused stretch')
    .addHelpText('after', examples('smgw decode hdlc 7EA00802232193BD647E', 'smgw decode hdlc --json bus.bin'))
    .action(async (input: string, { json, addressOrder }: Options) => {
      const settings = { ...DEFAULT_BUS, addressOrder };
      for (const { offset, bytes, frame, refusal } of scanFrames(await readCapture(input, terminal))) {
        const place = { ok: !refusal, offset, length: bytes.length };
        if (refusal) terminal.refused();
        if (json) terminal.json(refusal ? { ...place, error: refusal } : { ...place, ...frameJson(frame, settings) });
        else if (refusal) terminal.print(`byte ${offset}: ${bytes.length} bytes refused: ${refusal.describe()}`);
        else terminal.print([`byte ${offset}: ${headline(frame)}`, ...contentLines(frame, settings)].join('\n'));
      }
    });
}

function frameJson(frame: Frame, settings: BusSettings): object {
  return { ...frame, information: frame.information && toHex(frame.information), lmn: routeOf(settings, frame) };
}

function contentLines(frame: Frame, settings: BusSettings): string[] {
  const { information } = frame;
  if (!information) return [];
  const rows = toHex(information).match(/.{1,64}/g) ?? [];
  return [...informationLines(frame, settings), ...rows.map((row) => `    ${row}`)];
}
