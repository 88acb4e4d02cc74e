import { join } from 'node:path';
import type { Clock } from '../../base/clock.ts';
import { seededRandom } from '../../base/random.ts';
import { InputError } from '../../base/rejection.ts';
import { Signal } from '../../base/signal.ts';
import { parseDuration, SECOND } from '../../base/time.ts';
import type { Behaviour, TelegramPlan, Transmission } from './behaviour.ts';
import { faultBehaviour } from './faults.ts';
import { noise } from './load/load.ts';
import { RecordedLoad } from './load/recorded.ts';
import { SeededLoad } from './load/seeded.ts';
import { LimitedLoad, type Supply, UNLIMITED_SUPPLY } from './load/supply.ts';
import { readRecording } from './load/table.ts';
import { type Medium, mediumOf } from './medium.ts';
import { loadMemory, type MeterMemory, saveMemory } from './memory.ts';
import { type Reading, readingOf } from './reading.ts';
import { checkFault, type FaultSettings, type MeterSettings } from './settings.ts';

export interface MeterEnvironment {
  readonly clock: Clock;
  readonly seed: number | string;
  /** Where meters remember limits and firmware updates. Without it they forget them on closing. */
  readonly directory?: string;
  /** What the durations in the settings' faults count from. The default is now. */
  readonly start?: number;
}

/** A meter without its link: what it measures, and how it misbehaves. It sets no timers. */
export class Meter {
  readonly id: string;
  readonly settings: MeterSettings;
  readonly medium: Medium;
  readonly interval: number;
  /** Each SML file that a wired meter answers with, before TLS covers it. */
  readonly answered: Signal<Buffer> = new Signal();
  readonly #clock: Clock;
  readonly #key: Buffer;
  readonly #salt: number;
  readonly #file: string | undefined;
  #memory: MeterMemory;
  #load: LimitedLoad;
  #behaviours: readonly Behaviour[] = [];
  #restarted = 0;

  constructor(settings: MeterSettings, { clock, seed, directory, start = clock.now() }: MeterEnvironment) {
    const medium = mediumOf(settings.id);
    if (!medium) throw new InputError('meter.medium', `${settings.id} is not the id of a meter`);
    const random = seededRandom(`${seed}/meter/${settings.id}`);
    this.id = settings.id;
    this.settings = settings;
    this.medium = medium;
    this.interval = parseDuration(settings.interval);
    this.#clock = clock;
    this.#key = Buffer.from(settings.key, 'hex');
    this.#salt = random.integer(0, 2 ** 30);
    this.#file = directory === undefined ? undefined : join(directory, `${settings.id}.json`);
    this.#memory = loadMemory(this.#file);
    const load =
      'csv' in settings.load
        ? new RecordedLoad(readRecording(settings.load, medium), start)
        : new SeededLoad(settings.load, medium, random);
    this.#load = new LimitedLoad(load, this.#memory.supply ?? UNLIMITED_SUPPLY);
    for (const fault of settings.faults) this.addFault(fault, start);
  }

  /** The registers and status now, as the meter would report them. */
  read(): Reading {
    const reading = this.#measure(this.#clock.now());
    return this.#active().reduce((value, behaviour) => behaviour.reading?.(value) ?? value, reading);
  }

  get supply(): Supply {
    const { connected, importLimit, exportLimit } = this.#load.record;
    return { connected, importLimit, exportLimit };
  }

  /** Changes the fields given; `undefined` lifts a limit. The load follows at once. */
  setSupply(change: Partial<Supply>): void {
    const supply = { ...this.supply, ...change };
    if (![supply.importLimit, supply.exportLimit].every((limit = 0) => Number.isFinite(limit) && limit >= 0)) {
      throw new InputError('meter.limit', 'a limit is a number from 0 upwards');
    }
    this.#load = this.#load.changed(supply, this.#clock.now());
    this.#remember({ supply: this.#load.record });
  }

  get firmware(): string {
    return this.#memory.firmware ?? this.settings.firmware;
  }

  /** The meter reports this version from now on, also after a restart. */
  installFirmware(version: string): void {
    this.#remember({ firmware: version });
  }

  /** The names of the behaviours that act now. */
  get faults(): string[] {
    return this.#active().map(({ name }) => name);
  }

  /** Durations in the fault count from `start`. Returns the function that removes it. */
  addFault(fault: FaultSettings, start: number = this.#clock.now()): () => void {
    const { settings, interval, medium } = this;
    checkFault(fault, settings.link);
    const register = (instant: number): bigint => this.#measure(instant).values[0]?.raw ?? 0n;
    return this.addBehaviour(
      faultBehaviour(fault, { link: settings.link, interval, medium, salt: this.#salt, register }, start),
    );
  }

  /** Returns the function that removes it. */
  addBehaviour(behaviour: Behaviour): () => void {
    this.#behaviours = [...this.#behaviours, behaviour];
    return () => this.#remove((other) => other === behaviour);
  }

  /** Removes the behaviours of one name, or all. */
  removeFaults(name?: string): void {
    this.#remove((behaviour) => name === undefined || behaviour.name === name);
  }

  /**
   * When the meter last came up, 0 if it has never restarted, or `undefined` while it is down. A link stays silent
   * while it is down, and forgets its volatile state when the value changes.
   */
  upSince(): number | undefined {
    const now = this.#clock.now();
    for (const { from = 0, downtime } of this.#behaviours) {
      if (downtime === undefined || now < from) continue;
      if (now < from + downtime) return undefined;
      this.#restarted = Math.max(this.#restarted, from + downtime);
    }
    return this.#restarted;
  }

  /** The key that the meter uses now. */
  key(): Buffer {
    return this.#active().reduce((key, behaviour) => behaviour.key?.(key) ?? key, this.#key);
  }

  /** The id that the meter gives on the wire now. */
  wireId(): string {
    return this.#active().reduce((id, behaviour) => behaviour.id?.(id) ?? id, this.id);
  }

  shapeTelegram(plan: TelegramPlan): TelegramPlan {
    return this.#active().reduce((value, behaviour) => behaviour.telegram?.(value, this.#clock.now()) ?? value, plan);
  }

  /** What goes on the wire in place of one frame. */
  transmissions(bytes: Buffer): readonly Transmission[] {
    return this.#active().reduce<readonly Transmission[]>(
      (frames, behaviour) => frames.flatMap((frame) => behaviour.frame?.(frame, this.#clock.now()) ?? frame),
      [{ bytes, delay: 0 }],
    );
  }

  #measure(instant: number): Reading {
    const ripple = 0.96 + 0.08 * noise(this.#salt, Math.floor(instant / SECOND));
    return readingOf(this.medium, instant, this.#load.totals(instant), this.#load.flow(instant, ripple), this.#salt);
  }

  #active(): readonly Behaviour[] {
    if (this.#behaviours.length === 0) return this.#behaviours;
    const now = this.#clock.now();
    return this.#behaviours.filter(({ from = now, until = now + 1 }) => from <= now && now < until);
  }

  #remove(matches: (behaviour: Behaviour) => boolean): void {
    this.#behaviours = this.#behaviours.filter((behaviour) => !matches(behaviour));
  }

  #remember(change: MeterMemory): void {
    this.#memory = { ...this.#memory, ...change };
    saveMemory(this.#file, this.#memory);
  }
}
