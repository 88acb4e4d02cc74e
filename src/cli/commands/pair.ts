import { type Command, Option } from 'commander';
import { parseAddress } from '../../base/address.ts';
import { systemClock } from '../../base/clock.ts';
import { normaliseDeviceId } from '../../base/device-id.ts';
import { InputError } from '../../base/rejection.ts';
import { Scope } from '../../base/scope.ts';
import { MINUTE, parseDuration, SECOND } from '../../base/time.ts';
import { SharedBus } from '../../gateway/network/bus.ts';
import { DEFAULT_TOPIC } from '../../lab/meters/mqtt.ts';
import type { PairingReport } from '../../lab/pairing/checklist.ts';
import { checkWiredMeter } from '../../lab/pairing/wired.ts';
import { WirelessBench } from '../../lab/pairing/wireless.ts';
import { DEFAULT_BUS } from '../../protocol/hdlc/bus-settings.ts';
import type { FrameFormat } from '../../protocol/wmbus/frame.ts';
import { MasterKey } from '../../protocol/wmbus/security.ts';
import { parseBusSettings } from '../meter/flags.ts';
import { examples, parsedBy, wholeNumber } from '../options.ts';
import { listenToRadio, openLines, readRecorded, type SourceFlags } from '../pair/sources.ts';
import { reportText } from '../pair/text.ts';
import type { Terminal } from '../terminal.ts';

interface Options extends SourceFlags {
  readonly id: string;
  readonly key: string;
  readonly link?: 'wmbus' | 'hdlc';
  readonly crc?: FrameFormat;
  readonly count?: number;
  readonly wait?: number;
  readonly interval?: number;
  readonly unpair?: boolean;
  readonly json?: boolean;
}

const MAX_COUNT = 100_000;
/** Enough for the simulator's faults that strike after three intervals. */
const USUAL_COUNT = 6;

export function define(command: Command, terminal: Terminal): void {
  const [address, duration] = [parsedBy(parseAddress), parsedBy(parseDuration)];
  command
    .argument('[input...]', 'recorded telegrams: hex, a file with one a line, or - for standard input')
    .requiredOption('--id <id>', 'as printed on the meter', parsedBy(normaliseDeviceId))
    .requiredOption('--key <hex>', "the meter's key, 32 hex digits")
    .addOption(new Option('--link <link>', 'default: hdlc with --serial, else wmbus').choices(['wmbus', 'hdlc']))
    .option('--listen <address>', 'wait for the meter or receiver here (default: port 7101, wired 7102)', address)
    .option('--connect <address>', 'dial a receiver or a serial server', address)
    .option('--serial <device>', 'use a serial device')
    .option('--mqtt <url>', 'take telegrams from a broker')
    .option('--topic <topic>', 'the topic for --mqtt', DEFAULT_TOPIC)
    .option(
      '--count <n>',
      `the telegrams or readings to judge (default: ${USUAL_COUNT}, or all that are recorded)`,
      wholeNumber(1, MAX_COUNT),
    )
    .option('--wait <duration>', 'how long the meter may stay silent (default: 20m, wired 1m)', duration)
    .addOption(
      new Option('--crc <format>', 'wireless: the link CRCs that the receiver is meant to leave in').choices([
        'a',
        'b',
        'none',
      ]),
    )
    .option('--interval <duration>', 'wired: the time between readings (default: 1s)', duration)
    .option(
      '--bus <settings>',
      'wired: such as baudRate=115200,addressOrder=selector-first',
      parsedBy(parseBusSettings),
    )
    .option('--unpair', 'wired: make a paired meter forget its gateway')
    .option('--json', 'print the checklist as JSON')
    .addHelpText(
      'after',
      examples(
        'smgw pair --id 7ELS3312345678 --key 000102030405060708090A0B0C0D0E0F telegrams.txt',
        'smgw pair --id 7ELS3312345678 --key 000102030405060708090A0B0C0D0E0F --listen 7101',
        'smgw pair --id 1EMU0100000001 --key 000102030405060708090A0B0C0D0E0F --serial /dev/ttyUSB0',
      ),
    )
    .action((input: string[], options: Options) => pair(input, options, terminal));
}

async function pair(input: string[], options: Options, terminal: Terminal): Promise<void> {
  const { link = options.serial === undefined ? 'wmbus' : 'hdlc', listen, connect, serial, mqtt } = options;
  if ([input[0], listen, connect, serial, mqtt].filter((source) => source !== undefined).length > 1) {
    throw new InputError('pair.source', 'give only one of an input, --listen, --connect, --serial and --mqtt');
  }
  if (link === 'hdlc' && (input.length > 0 || mqtt !== undefined)) {
    throw new InputError(
      'pair.source',
      'a wired meter must be asked: use --listen, --connect or --serial. For a capture, use smgw decode hdlc',
    );
  }
  const key = new MasterKey(options.key).bytes;
  const scope = new Scope(systemClock);
  try {
    const report = await (link === 'hdlc'
      ? checkWired(key, options, scope, terminal)
      : checkWireless(key, input, options, scope, terminal));
    if (options.json) terminal.json(report);
    else terminal.print(reportText(report).join('\n'));
    if (!report.ok) terminal.refused();
  } finally {
    await scope.close();
  }
}

async function checkWireless(
  key: Buffer,
  input: string[],
  options: Options,
  scope: Scope,
  terminal: Terminal,
): Promise<PairingReport> {
  const { id, crc, count, wait = 20 * MINUTE } = options;
  const bench = new WirelessBench({ id, key, crc });
  if (input.length > 0) await readRecorded(bench, input, count ?? MAX_COUNT, terminal);
  else await listenToRadio(bench, { ...options, count: count ?? USUAL_COUNT, wait }, scope, terminal);
  return bench.report();
}

async function checkWired(key: Buffer, options: Options, scope: Scope, terminal: Terminal): Promise<PairingReport> {
  const {
    id,
    bus: settings = DEFAULT_BUS,
    count = USUAL_COUNT,
    wait = MINUTE,
    interval = SECOND,
    unpair = false,
  } = options;
  const bus = new SharedBus(scope.clock);
  await openLines('hdlc', options, scope, terminal, (line) => bus.join(line));
  terminal.note(`looking for ${id} on the bus`);
  return checkWiredMeter({ id, key, clock: scope.clock, bus, settings, wait, count, interval, unpair });
}
