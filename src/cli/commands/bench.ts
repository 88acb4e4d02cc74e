import { join } from 'node:path';
import { Argument, type Command } from 'commander';
import { codeOf, InputError } from '../../base/rejection.ts';
import { formatDuration, parseDuration } from '../../base/time.ts';
import { CABLINGS, FLASH_AREAS, type FlashArea } from '../../gateway/system/chassis.ts';
import type { BenchAction } from '../../lab/bench/actions.ts';
import { type BenchStatus, CORRUPTIBLE } from '../../lab/bench/bench.ts';
import { callControl } from '../../peers/admin/control-client.ts';
import { DEFAULT_LAB_DIRECTORY, examples, parsedBy, wholeNumber } from '../options.ts';
import type { Terminal } from '../terminal.ts';

const GLYPHS = { on: '●', off: '○', blinking: '◐' } as const;
const NETS = ['wan', 'han', 'lmn'];

const choice = (name: string, choices: readonly string[]): Argument => new Argument(`<${name}>`).choices(choices);

export function define(command: Command, terminal: Terminal): void {
  const withCommonOptions = (target: Command): Command =>
    target
      .option('--dir <dir>', `where the running lab or gateway is (default: ${DEFAULT_LAB_DIRECTORY})`)
      .option('--json', 'print the resulting status as JSON');
  withCommonOptions(command).addHelpText(
    'after',
    examples('smgw bench status', 'smgw bench power-off --for 2h', 'smgw bench --dir my-lab jump -90s'),
  );

  /** `order` turns the subcommand's arguments and options into the action. */
  const add = (usage: string, summary: string, order: (...values: never[]) => BenchAction): Command => {
    const [name = usage] = usage.split(' ');
    const subcommand = withCommonOptions(command.command(name).description(summary));
    return subcommand.addHelpText('after', examples(`smgw bench ${usage}`)).action(async (...values) => {
      const { dir = DEFAULT_LAB_DIRECTORY, json } = subcommand.optsWithGlobals<{ dir?: string; json?: boolean }>();
      const status = await send(dir, order(...(values as never[])));
      if (json) terminal.json(status);
      else for (const line of describe(status)) terminal.print(line);
    });
  };

  add('status', 'look at the LEDs, the seal, the clock and the cables', () => ({ action: 'status' }));
  add('power-off --for 2h', 'pull the plug', (options: { for?: number; flatBattery?: boolean }) => ({
    action: 'power-off',
    duration: options.for,
    flatBattery: options.flatBattery,
  }))
    .option('--for <duration>', 'bring the power back after this much lab time', parsedBy(parseDuration))
    .option('--flat-battery', 'the real-time clock stops too');
  add('power-on', 'bring the power back', () => ({ action: 'power-on' }));
  add('power-cycle', 'cut the power and bring it back', () => ({ action: 'power-cycle' }));
  add('cables swapped', 'swap or bridge the WAN and HAN cables, or put them right', (cabling) => ({
    action: 'cables',
    cabling,
  })).addArgument(choice('how', CABLINGS));
  add('unplug wan', 'pull a cable', (net) => ({ action: 'unplug', net })).addArgument(choice('net', NETS));
  add('plug wan', 'put a cable back', (net) => ({ action: 'plug', net })).addArgument(choice('net', NETS));
  add('break-seal', 'open the casing', () => ({ action: 'break-seal' }));
  add('drift 2000', "make the gateway's clock run fast or slow", (ppm) => ({ action: 'drift', ppm })).argument(
    '<ppm>',
    'parts per million; 1000 gains 3.6 s an hour',
    wholeNumber(-100_000, 100_000),
  );
  add('jump -90s', "make the gateway's clock jump", (step) => ({ action: 'jump', step }))
    .argument('<duration>', 'forward, or back with a minus', parsedBy(parseStep))
    // Or "-90s" would be taken for an option.
    .allowUnknownOption();
  add('fill calibration-log 85', 'take space away from an area of the flash', (area: FlashArea, percent: number) => ({
    action: 'fill',
    area,
    share: percent / 100,
  }))
    .addArgument(choice('area', FLASH_AREAS))
    .argument('[percent]', 'how much of it', wholeNumber(0, 100), 100);
  add('corrupt system-log', 'flip a bit in the flash', (what) => ({ action: 'corrupt', what })).addArgument(
    choice('what', CORRUPTIBLE),
  );
  add('crash metering', 'crash a part of the software', (part) => ({ action: 'crash', part })).argument(
    '<part>',
    'as "status" lists them',
  );
  add('fail-module', 'make the security module fail', () => ({ action: 'fail-module' }));
  add('repair', 'mend cables, oscillator, flash and module', () => ({ action: 'repair' }));
  add('advance 1d', "move the whole lab's clock ahead, at full speed", (duration) => ({
    action: 'advance',
    duration,
  })).argument('<duration>', 'such as 15m, 4h or 30d', parsedBy(parseDuration));
}

function parseStep(text: string): number {
  return (text.startsWith('-') ? -1 : 1) * parseDuration(text.replace(/^[+-]/, ''));
}

async function send(dir: string, action: BenchAction): Promise<BenchStatus> {
  try {
    return (await callControl(join(dir, 'gateway'), 'bench', action)) as BenchStatus;
  } catch (error) {
    if (codeOf(error) !== 'admin.not-running') throw error;
    const remedy = 'Start "smgw lab" or "smgw gateway" first, with the same --dir';
    throw new InputError('bench.not-running', `no gateway is on the bench in ${dir}. ${remedy}`);
  }
}

function describe(status: BenchStatus): string[] {
  const { state, causes, explanations, leds, time, timeValid, offset, driftPpm, unplugged, parts } = status;
  const flash = Object.entries(status.flashLost).map(([area, share]) => `${area} ${Math.round(share * 100)} % taken`);
  const named = (running: boolean): string[] => parts.flatMap((part) => (part.running === running ? [part.name] : []));
  const rows: [string, (string | false | undefined)[]][] = [
    ['State', [state]],
    ...causes.map((cause, index): [string, string[]] => ['', [`${cause}: ${explanations[index]}`]]),
    ['LEDs', Object.entries(leds).map(([name, light]) => `${GLYPHS[light]} ${name} ${light}`)],
    [
      'Clock',
      [
        time,
        timeValid ? 'valid' : 'not valid',
        Math.abs(offset) > 1 && `${formatDuration(offset)} off the lab's`,
        driftPpm !== 0 && `drifting by ${driftPpm} ppm`,
      ],
    ],
    ['Seal', [status.seal]],
    ['Cables', [status.cabling, ...unplugged.map((net) => `${net.toUpperCase()} unplugged`)]],
    ['Flash', [...flash, status.firmwareFault && `firmware corrupt (${status.firmwareFault})`]],
    ['Module', [status.module]],
    ['Running', named(true)],
    ['Stopped', named(false)],
  ];
  return rows.flatMap(([label, facts]) =>
    facts.some(Boolean) ? [`${label.padEnd(8)} ${facts.filter(Boolean).join(', ')}`] : [],
  );
}
