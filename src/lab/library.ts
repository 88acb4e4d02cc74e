import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { toHex } from '../base/bytes.ts';
import type { Happening } from '../base/happening.ts';
import { parseSpeed } from '../base/lab-clock.ts';
import { InputError } from '../base/rejection.ts';
import { parseDuration, parseInstant } from '../base/time.ts';
import type { Behaviour } from '../peers/meters/behaviour.ts';
import type { Supply } from '../peers/meters/load/supply.ts';
import type { Meter } from '../peers/meters/meter.ts';
import type { Reading } from '../peers/meters/reading.ts';
import { type FaultKind, type FaultSettings, faultSchema, meterSchema } from '../peers/meters/settings.ts';
import { type GatewayStatus, readStatus } from '../protocol/management/device.ts';
import { type LogEntry, readCalibrationLog, readSystemLog } from '../protocol/management/logs.ts';
import { applyProfiles } from '../protocol/management/profiles.ts';
import { profile, type WrittenProfile } from '../protocol/profiles/profile.ts';
import type { Report } from '../protocol/report/report.ts';
import { type BenchAction, benchAction, perform } from './bench/actions.ts';
import type { LabSummary, Party, Lab as RunningLab } from './lab.ts';
import type { LabInfo } from './lab-info.ts';
import { openLab } from './open-lab.ts';
import { checkAgainst } from './schema-errors.ts';
import type { WrittenSite } from './site.ts';
import type { WrittenDisturbance } from './wire/disturbance.ts';

// The library's face. It is kept apart from the classes behind it, which are free to change.

export interface LabOptions {
  /** Resumed if it holds a lab. Default: a temporary directory, which `stop` removes. */
  readonly dir?: string;
  /** The name of a site that ships with smgw, a file, or a site itself. Default: `household`. */
  readonly site?: string | WrittenSite;
  readonly seed?: number;
  /** ISO 8601. Default: now. */
  readonly start?: string;
  readonly without?: readonly Party[];
  /** Default: `auto`. */
  readonly ports?: 'default' | 'auto';
  /** Needed for `disturb`. */
  readonly tapped?: boolean;
  /** Writes `capture.pcapng` and `capture.keylog` into `dir`. */
  readonly capture?: boolean;
}

export interface SimulatedMeter {
  readonly id: string;
  /** Its registers at this instant. */
  read(): Reading;
  /** Returns the function that ends the fault. */
  addFault(fault: FaultKind | FaultSettings): () => void;
  addBehaviour(behaviour: Behaviour): () => void;
  /** Limits or cuts what flows, as a control box would. Changes the fields given; `undefined` lifts a limit. */
  setSupply(change: Partial<Supply>): void;
}

/** A running lab. Its clock stands still until it is moved. */
export interface Lab {
  readonly dir: string;
  /** What `lab.json` holds. */
  readonly info: LabInfo;
  now(): Date;
  /** Plays a duration such as `15m` or `2d`, or so many milliseconds, at full speed. */
  advance(duration: string | number): Promise<void>;
  /** Lets the clock run by itself, as a meter or client outside this process needs. */
  setSpeed(speed: 'paused' | 'real' | 'max' | number): void;

  /** Has the administrator install these profiles, all or none. */
  apply(profiles: readonly WrittenProfile[]): Promise<void>;
  status(): Promise<GatewayStatus>;
  /** The whole log, as the administrator reads it. */
  log(name: 'system' | 'calibration'): Promise<LogEntry[]>;

  /** Puts a simulated meter on its link. The gateway takes its values once it has a profile for it. */
  attachMeter(settings: z.input<typeof meterSchema>): SimulatedMeter;
  meter(id: string): SimulatedMeter;
  /** Sends a telegram, from its L field on and without link CRCs, and waits until the gateway has dealt with it. */
  sendTelegram(telegram: Uint8Array | string): Promise<void>;

  bench(action: BenchAction): Promise<void>;
  /** Returns the function that ends the disturbance. */
  disturb(disturbance: WrittenDisturbance): () => void;

  /** Each report that the market participant has verified. Returns the function that ends the subscription. */
  onReport(listener: (report: Report) => void): () => void;
  /** What `smgw lab` would print. */
  onHappening(listener: (happening: Happening) => void): () => void;
  summary(): LabSummary;
  stop(): Promise<void>;
}

export async function startLab(options: LabOptions = {}): Promise<Lab> {
  const { site, seed, without, tapped, capture, ports = 'auto' } = options;
  const start = options.start === undefined ? undefined : parseInstant(options.start);
  const dir = options.dir ?? mkdtempSync(join(tmpdir(), 'smgw-lab-'));
  const tidy = (): unknown => options.dir === undefined && rmSync(dir, { recursive: true, force: true });
  try {
    const { lab } = await openLab({ dir, site, seed, start, without, ports, tapped, capture });
    lab.onStop(tidy);
    await lab.start();
    lab.publish();
    return faceOf(lab);
  } catch (error) {
    tidy();
    throw error;
  }
}

function faceOf(lab: RunningLab): Lab {
  const { clock, directory } = lab;
  const settled = async (work: Promise<unknown>): Promise<void> => {
    await work;
    await clock.settle();
  };
  return {
    dir: directory.path,
    info: lab.info,
    now: () => new Date(clock.now()),
    advance: async (duration) => clock.advance(milliseconds(duration)),
    setSpeed(speed) {
      clock.speed = speed === 'paused' ? speed : parseSpeed(String(speed));
    },
    apply: async (profiles) =>
      settled(lab.call(applyProfiles, checkAgainst(z.object({ profiles: z.array(profile) }), { profiles }))),
    status: async () => lab.call(readStatus, {}),
    async log(name) {
      const records: LogEntry[] = [];
      for (let fromIndex: number | undefined = 1; fromIndex !== undefined; ) {
        const page: { records: LogEntry[]; next?: number } = await lab.call(
          name === 'system' ? readSystemLog : readCalibrationLog,
          { fromIndex },
        );
        records.push(...page.records);
        fromIndex = page.next;
      }
      return records;
    },
    attachMeter: (settings) => meterFace(lab.meters.attach(checkAgainst(meterSchema, settings))),
    meter: (id) => meterFace(lab.meters.get(id)),
    async sendTelegram(telegram) {
      const receiver = await lab.network.dial({ net: 'lmn', name: 'wmbus' }, directory.address('wmbus'));
      receiver.end(typeof telegram === 'string' ? telegram : toHex(telegram)).resume();
      await clock.settle();
    },
    bench: async (action) => settled(perform(lab.bench, checkAgainst(benchAction, action))),
    disturb: (disturbance) => lab.wire.disturb(disturbance),
    onReport: (listener) => lab.emt.received.on(({ report }) => listener(report)),
    onHappening: (listener) => lab.happenings.on(listener),
    summary: () => lab.summary(),
    stop: () => lab.stop(),
  };
}

function meterFace(meter: Meter): SimulatedMeter {
  return {
    id: meter.id,
    read: () => meter.read(),
    addFault: (fault) => meter.addFault(checkAgainst(faultSchema, fault)),
    addBehaviour: (behaviour) => meter.addBehaviour(behaviour),
    setSupply: (change) => meter.setSupply(change),
  };
}

function milliseconds(duration: string | number): number {
  if (typeof duration === 'string') return parseDuration(duration);
  if (duration >= 0 && Number.isFinite(duration)) return duration;
  throw new InputError('duration.invalid', `time only moves forward, and not by ${duration} ms`);
}
