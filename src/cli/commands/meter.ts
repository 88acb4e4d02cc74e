import { type Command, Option } from 'commander';
import { parseAddress } from '../../base/address.ts';
import { type Clock, sleep, systemClock } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import { LabClock, parseSpeed, type Speed } from '../../base/lab-clock.ts';
import { InputError } from '../../base/rejection.ts';
import { socketNetwork } from '../../base/sockets.ts';
import { formatInstant, parseDuration, parseInstant } from '../../base/time.ts';
import { meterFirmware } from '../../lab/firmware/parties.ts';
import { DEFAULT_TOPIC } from '../../lab/meters/mqtt.ts';
import { startMeters } from '../../peers/meters/meters.ts';
import {
  checkFault,
  FAULTS_OF_BOTH_LINKS,
  type FaultSettings,
  LOAD_MODELS,
  LOAD_UNITS,
  WIRELESS_FAULTS,
} from '../../peers/meters/settings.ts';
import { EXAMPLE_KEY, LOAD_FLAGS, MAX_METERS, parseBusSettings, parseFault } from '../meter/flags.ts';
import { type LineUpFlags, lineUp } from '../meter/line-up.ts';
import { type LinkFlags, wiredEndpoint, wirelessEndpoint } from '../meter/links.ts';
import { examples, parsedBy, wholeNumber } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options extends LineUpFlags, LinkFlags {
  readonly fault?: readonly FaultSettings[];
  readonly start?: number;
  readonly speed: Speed;
  readonly for?: number;
}

const METER_FLAGS = ['id', 'link', 'key', 'count', 'interval', 'load', ...LOAD_FLAGS];

export function define(command: Command, terminal: Terminal): void {
  const addFault = (text: string, faults: FaultSettings[] = []): FaultSettings[] => [
    ...faults,
    parsedBy(parseFault)(text),
  ];
  command
    .optionsGroup('Meters:')
    .option('--id <id>', 'as printed; its first digit is the medium (default: 7EMU0100000001, wired 1EMU0100000001)')
    .addOption(
      new Option('--link <link>', 'default: hdlc with --hdlc or --serial, else wmbus').choices(['wmbus', 'hdlc']),
    )
    .option('--key <hex>', `32 hex digits (default: ${EXAMPLE_KEY})`)
    .option('--count <n>', 'this many meters, with rising serial numbers', wholeNumber(1, MAX_METERS))
    .option('--interval <duration>', 'between telegrams (default: 10s)')
    .option('--fault <fault>', 'see below; may be repeated', addFault)
    .addOption(
      new Option('--file <file>', 'take the list "meters" of a YAML or JSON file, such as a site').conflicts(
        METER_FLAGS,
      ),
    )
    .addOption(
      new Option('--dir <dir>', 'be the meters of the lab that runs there --without meters').conflicts([
        ...METER_FLAGS,
        'file',
      ]),
    )
    .option('--state <dir>', 'where meters keep their pairings across restarts')
    .optionsGroup('Load:')
    .option('--load <model|file>', `${LOAD_MODELS.join(', ')}, or a CSV file (default: household)`)
    .option('--annual <amount>', 'kWh or m³ in a year')
    .option('--pv <kW>', 'the peak power of a solar plant')
    .option('--column <heading>', 'CSV: the column of the values')
    .option('--unit <unit>', `CSV: ${LOAD_UNITS.join(', ')}, where the heading names none`)
    .option('--values <kind>', 'CSV: amount (of each interval) or register')
    .option('--stamps <end>', 'CSV: whether a time is the start or the end of its interval')
    .option('--zone <zone>', 'CSV: berlin, cet or utc, for times that name none')
    .option('--decimal <mark>', 'CSV: "," or ".", where the file leaves it open')
    .optionsGroup('Links:')
    .addOption(
      new Option('--wmbus <address>', 'send telegrams as hex lines over TCP')
        .argParser(parsedBy(parseAddress))
        .conflicts('mqtt'),
    )
    .option('--mqtt <url>', 'publish telegrams to a broker')
    .option('--topic <topic>', 'the topic for --mqtt', DEFAULT_TOPIC)
    .addOption(
      new Option('--format <style>', 'of printed telegrams')
        .choices(['hex', 'rtl_wmbus', 'wmbusmeters'])
        .default('hex'),
    )
    .addOption(
      new Option('--hdlc <address>', 'join a wired bus over TCP').argParser(parsedBy(parseAddress)).conflicts('serial'),
    )
    .option('--serial <device>', 'join a wired bus on a serial device')
    .option(
      '--bus <settings>',
      'such as baudRate=115200,addressOrder=selector-first,selectors.tls=2',
      parsedBy(parseBusSettings),
    )
    .optionsGroup('Run:')
    .option('--seed <n>', 'for load and faults (default: 1)', wholeNumber(0, 2 ** 32 - 1))
    .option('--start <time>', "the meters' time at the start (default: now)", parsedBy(parseInstant))
    .option('--speed <speed>', 'real, max or a factor; wireless meters only', parsedBy(parseSpeed), 'real')
    .option('--for <duration>', 'stop after this long', parsedBy(parseDuration))
    .option('--json', 'print one line of JSON for each telegram or event')
    .addHelpText('after', FAULT_HELP)
    .addHelpText(
      'after',
      examples(
        'smgw meter --speed max --for 1h --interval 15m',
        'smgw meter --wmbus 127.0.0.1:7101 --id 1EMU0100000007 --pv 8 --fault lost,rate=0.1',
        'smgw meter --hdlc 127.0.0.1:7102 --count 32 --state meters',
        'smgw meter --dir smgw-lab --fault tampering,from=1m',
      ),
    )
    .action((options: Options) => runMeters(options, terminal));
}

const FAULT_HELP = `
Faults:
  both links  ${FAULTS_OF_BOTH_LINKS.join(', ')}
  wireless    ${WIRELESS_FAULTS.join(', ')}
  Add ,from=1m ,until=2h ,rate=0.1 or ,delay=5s to say when, how often and how late.`;

async function runMeters(options: Options, terminal: Terminal): Promise<void> {
  const clock = new LabClock(options.start ?? systemClock.now());
  const { meters: settings, links, lab, start = clock.now(), ...environment } = lineUp(options);
  const flags = { ...links, ...options };
  const has = (link: string): boolean => settings.some((meter) => meter.link === link);
  if (has('hdlc') && options.speed !== 'real') {
    throw new InputError(
      'meter.speed',
      "a wired meter answers in its master's time: leave out --speed, or use smgw lab",
    );
  }
  for (const fault of options.fault ?? []) checkFault(fault, has('wmbus') ? 'wmbus' : 'hdlc');
  const hdlc = has('hdlc') ? await wiredEndpoint(flags) : undefined;
  const wmbus = has('wmbus') ? await wirelessEndpoint(flags, clock, terminal) : undefined;
  const announce = announcer(flags, clock, terminal);
  const meters = await startMeters({
    ...environment,
    clock,
    start,
    network: socketNetwork(),
    announce,
    parameters: lab && ((meter) => meterFirmware({ directory: lab, clock, announce }, meter)),
    bus: flags.bus,
    endpoints: { wmbus, hdlc },
    meters: settings,
    faults: options.fault,
  });
  const running = settings.length === 1 ? `${settings[0]?.id} runs` : `${settings.length} meters run`;
  terminal.note(options.for === undefined ? `${running}; stop with Ctrl-C` : running);
  // One millisecond more lets the telegrams of the last instant out.
  const ended = options.for === undefined ? [] : [sleep(clock, options.for + 1)];
  clock.speed = options.speed;
  await Promise.race([...ended, terminal.streams.interrupted()]);
  clock.halt();
  await meters.close();
}

/** Routine traffic is told only in real time, and not where the telegrams themselves are printed. */
function announcer({ wmbus, mqtt, speed, json }: Options, clock: Clock, terminal: Terminal): Announce {
  const tellsRoutine = speed === 'real' && (wmbus ?? mqtt) !== undefined;
  return (happening) => {
    if (happening.kind === 'meter.unheard') terminal.refused();
    if (happening.tone === 'detail' && !tellsRoutine) return;
    const at = formatInstant(clock.now());
    if (json) terminal.json({ at, ...happening });
    else terminal.note(`${at}  ${happening.text}`);
  };
}
