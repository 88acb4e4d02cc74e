import { type Command, Option } from 'commander';
import { toHex } from '../../base/bytes.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { decodeParticipants } from '../../protocol/hdlc/assignment.ts';
import { type BusSettings, channelOf, DEFAULT_BUS, routeOf } from '../../protocol/hdlc/bus-settings.ts';
import type { Frame } from '../../protocol/hdlc/frame.ts';
import { scanFrames } from '../../protocol/hdlc/frame-reader.ts';
import { meterIdOf } from '../../protocol/sml/server-id.ts';
import { decodeFile } from '../../protocol/sml/transport.ts';
import { kindOf } from '../../protocol/sym/messages.ts';
import { readCapture } from '../decode/capture-input.ts';
import { fileLines } from '../decode/sml-text.ts';
import { examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

const TLS_RECORDS: Readonly<Record<number, string>> = {
  20: 'ChangeCipherSpec',
  21: 'alert',
  22: 'handshake',
  23: 'application data',
};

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

function headline({ type, source, destination, sendSequence, receiveSequence, pollFinal, segmented }: Frame): string {
  return [
    `${type} from ${source.join('/')} to ${destination.join('/')}`,
    sendSequence !== undefined && `N(S) ${sendSequence}`,
    receiveSequence !== undefined && `N(R) ${receiveSequence}`,
    pollFinal && 'poll/final',
    segmented && 'more segments follow',
  ]
    .filter(Boolean)
    .join(', ');
}

function contentLines(frame: Frame, settings: BusSettings): string[] {
  const { information } = frame;
  if (!information) return [];
  const explained = attempt(() => explain(frame, information, settings));
  const rows = toHex(information).match(/.{1,64}/g) ?? [];
  return [...(explained instanceof Rejection ? [] : explained), ...rows.map((row) => `    ${row}`)];
}

/** What the information field is on the wired LMN. */
function explain(frame: Frame, information: Buffer, settings: BusSettings): string[] {
  const route = routeOf(settings, frame);
  if (!route) return [];
  if (frame.type === 'UI') {
    return decodeParticipants(information).map(({ address, slot, serverId }) => {
      return `  ${meterIdOf(Buffer.from(serverId, 'hex')) ?? serverId} at address ${address}, slot ${slot}`;
    });
  }
  const channel = channelOf(settings, route.selector);
  if (channel === 'plain') return fileLines(decodeFile(information));
  if (channel === 'sym') return [`  SYM message type ${information[0]} (${kindOf(information) ?? 'unknown'})`];
  return channel === 'tls' ? [`  TLS ${TLS_RECORDS[information[0] ?? 0] ?? 'continued'}`] : [];
}
