import { delimiter } from 'node:path';
import { systemClock } from '../base/clock.ts';
import type { Speed } from '../base/lab-clock.ts';
import { DAY, floorTo, formatInstant, MINUTE, SECOND } from '../base/time.ts';
import type { Lab, LabSummary } from '../lab/lab.ts';
import { type LabOptions, openLab } from '../lab/open-lab.ts';
import { Narrator } from './narrator.ts';
import type { Terminal } from './terminal.ts';

export interface LabFlags extends Pick<LabOptions, 'dir' | 'seed' | 'start' | 'ports' | 'without' | 'capture'> {
  readonly site?: string;
  readonly speed?: Speed;
  readonly for?: number;
  readonly json?: boolean;
}

/** What a new lab plays before it reaches the present. */
const HISTORY = 2 * DAY;

/** Runs a lab to the end of `--for`, or until Ctrl-C. */
export async function runLab(flags: LabFlags, terminal: Terminal): Promise<void> {
  const { for: duration, speed = duration === undefined ? 'real' : 'max' } = flags;
  const stop = new AbortController();
  const interrupted = terminal.streams.interrupted().then(() => stop.abort());
  const catchUp = speed === 'real';
  const watched = duration === undefined || speed !== 'max';
  const calendar = { defaultStart: defaultStart(duration, speed), catchUp };
  const { lab, resumed } = await openLab({ ...flags, tapped: watched }, calendar);
  const openConsole = watched ? await consoleFor(lab) : undefined;
  const narrator = new Narrator(terminal, flags);
  const { clock, directory } = lab;
  const began = clock.now();
  lab.happenings.on((happening) => narrator.tell(happening));
  narrator.say(
    `${resumed ? 'Resuming' : 'Starting'} gateway ${directory.gatewayId} in ${flags.dir} at ${formatInstant(began)}.`,
  );
  await narrator.briefly(() => lab.start());
  try {
    const until = (end: Promise<unknown>): Promise<unknown> => Promise.race([end, interrupted]);
    if (!resumed && flags.start === undefined && duration === undefined) {
      await narrator.fastForward(clock, floorTo(systemClock.now(), MINUTE), () => until(reachPresent(lab)));
    }
    if (!stop.signal.aborted) {
      lab.publish(await openConsole?.());
      if (watched) for (const line of welcome(lab, flags.dir)) narrator.say(line);
      const end = duration === undefined ? undefined : began + duration;
      const play = (): Promise<unknown> => until(playUntil(lab, speed, end));
      if (speed === 'real') await play();
      else await (end === undefined ? narrator.briefly(play) : narrator.fastForward(clock, end, play));
    }
    clock.halt();
    // Lets a report that is on its way arrive, so that the summary's figures agree.
    await clock.settle();
    const summary = lab.summary();
    await lab.stop();
    if (flags.json) terminal.json(summary);
    else narrator.say(describeSummary(summary, clock.now()));
  } finally {
    await lab.stop();
  }
}

async function consoleFor(lab: Lab): Promise<() => Promise<string>> {
  const { prepareConsole } = await import('../console/console.ts');
  return prepareConsole(lab, process.env.SMGW_EXERCISES?.split(delimiter).filter(Boolean));
}

/** A lab that plays its time at full speed starts so far back that it ends about now. */
function defaultStart(duration: number | undefined, speed: Speed): number {
  const now = systemClock.now();
  if (duration !== undefined && speed !== 'max') return floorTo(now, SECOND);
  return floorTo(now - Math.min(duration ?? HISTORY, 20 * 365 * DAY), 15 * MINUTE);
}

/** The present moves on meanwhile, so it takes a few leaps, each shorter than the last. */
async function reachPresent({ clock }: Lab): Promise<void> {
  for (let goal = systemClock.now(), leaps = 0; leaps < 3; leaps++, goal = systemClock.now()) {
    await clock.advanceTo(goal);
    if (clock.now() < goal) return;
  }
}

function playUntil({ clock }: Lab, speed: Speed, end: number | undefined): Promise<void> {
  if (speed === 'max' && end !== undefined) return clock.advanceTo(end);
  clock.speed = speed;
  return new Promise((ended) => end !== undefined && clock.at(end, ended));
}

function welcome({ info }: Lab, dir: string): string[] {
  const [consumer] = info.parties.consumers;
  const rows = [
    info.endpoints.console && ['Console', info.endpoints.console],
    consumer && [
      'Consumer portal',
      `${info.endpoints.consumer}  (user ${consumer.username}, password ${consumer.password})`,
    ],
    ['Telegrams', `${info.endpoints.wmbus}  (one line of hex each)`],
    ['Administration', `smgw admin --dir ${dir} status`],
    ['Reports', `${dir}/emt/inbox/`],
    ['Everything else', `${dir}/lab.json`],
  ];
  return [
    '',
    'The lab is ready. Ctrl-C stops it.',
    ...rows.flatMap((row) => (row ? [`  ${row[0]?.padEnd(17)}${row[1]}`] : [])),
    '',
  ];
}

function describeSummary({ readings, rejected, reports, logs }: LabSummary, now: number): string {
  return [
    `Stopped at ${formatInstant(now)}.`,
    `  Readings  ${readings} accepted, ${rejected} refused`,
    `  Reports   ${reports.sent} sent, ${reports.verified} verified by the market participant`,
    `  Logs      ${logs.system} system, ${logs.consumer} consumer and ${logs.calibration} calibration records`,
  ].join('\n');
}
