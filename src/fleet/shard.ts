import type { Address } from '../base/address.ts';
import { every, systemClock } from '../base/clock.ts';
import type { Speed } from '../base/lab-clock.ts';
import { attempt, causeOf, InputError, Rejection } from '../base/rejection.ts';
import { floorTo, SECOND } from '../base/time.ts';
import { admitShards, joinFleet } from './admission.ts';
import { DEFAULT_BROKER_PORT, hostBroker, loopbackBroker, withoutLogin } from './broker.ts';
import { stageCampaign } from './campaign.ts';
import { thisMachine, workersFor } from './capacity.ts';
import { claim, fleetTrust, found, loadSeat, type Seat } from './charter.ts';
import { Crew } from './crew.ts';
import type { FleetDirectory } from './directory.ts';
import { Exchange, type Message } from './exchange.ts';
import type { Figures } from './figures.ts';
import { type Audience, publish } from './outlets.ts';
import { requireTrusted } from './outside-peers.ts';
import { hasOwn, loadPlan, type Plan, requireUnchanged, type Settings, savePlan, settingsFrom } from './plan.ts';
import { Roll } from './roll.ts';
import { partOf, shardRange } from './roster.ts';
import type { Run } from './worker/messages.ts';

export interface ShardOptions {
  readonly directory: FleetDirectory;
  /** Of the whole fleet. What is left out is as the directory, or else the first shard, has it. */
  readonly gateways?: number;
  readonly shard?: { readonly index: number; readonly count: number };
  readonly workers?: number;
  readonly name: string;
  readonly broker?: string;
  readonly brokerPort?: number;
  readonly patience: number;
  /** Without it, the shard makes its gateways' keys and ends. */
  readonly run?: RunOptions;
}

export interface RunOptions {
  readonly settings: Partial<Settings>;
  readonly speed?: Speed;
  /** From the shard's first start, so that the same call finishes a run that was killed. */
  readonly duration?: number;
  readonly metrics: Address;
  readonly firmware?: Buffer;
}

export interface Outcome {
  readonly seat: Seat;
  readonly figures: Figures;
  /** Of all shards, if this one is their broker and has seen them all end. Another broker may have older totals. */
  readonly totals?: Figures;
}

/** One machine's or container's share of a fleet: its workers, and its voice on the broker. */
export class Shard {
  readonly #options: ShardOptions;
  readonly #audience: Audience;
  readonly #stop = new AbortController();
  readonly #cleanUps: (() => unknown)[] = [];

  constructor(options: ShardOptions, audience: Audience) {
    this.#options = options;
    this.#audience = audience;
  }

  stop(): void {
    this.#stop.abort();
  }

  async run(): Promise<Outcome> {
    try {
      return await this.#run();
    } finally {
      for (const cleanUp of this.#cleanUps.reverse()) await cleanUp();
    }
  }

  async #run(): Promise<Outcome> {
    const { directory, name, patience, broker } = this.#options;
    const known = loadSeat(directory);
    const place = this.#place(known);
    const machine = thisMachine();
    const settled = loadPlan(directory);
    const given = { ...this.#options.run?.settings, workers: this.#options.workers };
    if (settled && this.#options.run) requireUnchanged(settled, given, directory.path);
    const settings = settled ?? settingsFrom(given);
    const speed = speedFor(this.#options.run, settings);
    const workersOf = (size: Parameters<typeof shardRange>[0]): number => {
      const { from, to } = shardRange(size);
      return workersFor(to - from, settings, machine, settled?.workers ?? given.workers);
    };
    if (place.gateways !== undefined) workersOf({ ...place, gateways: place.gateways });
    if (known) directory.requireNothingNewer();
    else claim(directory);

    const url = broker ?? (await this.#embeddedBroker(place));
    const exchange = await Exchange.open({ url, name, patience }, place.shard, this.#stop.signal);
    this.#cleanUps.push(() => exchange.close());
    const seat = known ?? (await this.#obtainSeat(exchange, place));
    const workers = workersOf(seat);
    const run = this.#prepare(seat, settled ?? { ...settings, workers, start: startFor(settings, speed) }, speed);
    const roll = seat.shard === 1 && seat.shards > 1 ? await Roll.call(exchange, seat.id) : undefined;
    if (roll) await admitShards(exchange, directory, seat);

    const figures = await this.#work(exchange, { seat, run, workers, url });
    if (roll) await this.#outlast(exchange, roll);
    return { seat, figures, totals: broker === undefined && roll?.hasEnded() ? roll.totals() : undefined };
  }

  #place(known: Seat | undefined): { shard: number; shards: number; gateways: number | undefined } {
    const { directory, gateways, shard: given } = this.#options;
    if (known) requireUnchanged(known, { gateways, shard: given?.index, shards: given?.count }, directory.path);
    const place = known ?? { gateways, shard: given?.index ?? 1, shards: given?.count ?? 1 };
    if (place.shard === 1 && place.gateways === undefined) {
      throw new InputError('fleet.size', 'say how many gateways a new fleet has, with --gateways');
    }
    if ((place.gateways ?? place.shards) < place.shards) {
      throw new InputError('fleet.size', `${place.shards} shards need as many gateways: --gateways counts them all`);
    }
    return place;
  }

  async #embeddedBroker({ shard, shards }: Pick<Seat, 'shard' | 'shards'>): Promise<string> {
    const { brokerPort = shards > 1 ? DEFAULT_BROKER_PORT : 0 } = this.#options;
    if (shard > 1) return loopbackBroker(brokerPort);
    const broker = await hostBroker(brokerPort);
    this.#cleanUps.push(broker.close);
    return broker.url;
  }

  async #obtainSeat(exchange: Exchange, place: { shard: number; shards: number; gateways?: number }): Promise<Seat> {
    const { directory, patience } = this.#options;
    const { shard, shards, gateways } = place;
    if (shard === 1 && gateways !== undefined) return found(directory, { gateways, shards }, systemClock.now());
    this.#audience.note("Asking shard 1 for a place in the fleet's PKI.");
    return joinFleet(exchange, directory, { shard, size: { gateways, shards }, patience, stop: this.#stop.signal });
  }

  #prepare(seat: Seat, plan: Plan, speed: Speed): Run | undefined {
    const { directory, run } = this.#options;
    if (!run) return undefined;
    requireTrusted(plan.peers, fleetTrust(seat, plan.trust), plan.start);
    if (run.firmware) stageCampaign(directory, seat, plan, run.firmware);
    savePlan(directory, plan);
    return { plan, speed, end: run.duration === undefined ? undefined : plan.start + run.duration };
  }

  async #work(
    exchange: Exchange,
    job: { seat: Seat; run: Run | undefined; workers: number; url: string },
  ): Promise<Figures> {
    const { seat, run, workers, url } = job;
    const { directory, name } = this.#options;
    const range = shardRange(seat);
    const crew = new Crew(
      Array.from({ length: workers }, (_, index) => ({
        directory: directory.path,
        seat,
        run,
        worker: index + 1,
        range: partOf(range, index + 1, workers),
      })),
    );
    const ended = crew.done.catch(() => {});
    this.#cleanUps.push(
      () => ended,
      () => crew.stop(),
    );
    this.#stop.signal.addEventListener('abort', () => crew.stop());
    if (this.#stop.signal.aborted) crew.stop();
    const outlets = { directory, name, broker: withoutLogin(url), metrics: this.#options.run?.metrics, workers };
    this.#cleanUps.push(await publish(crew, outlets, this.#audience));
    if (run) await this.#obey(exchange, crew, seat, run.plan);

    const { id: fleet, founded, shard, shards } = seat;
    const status = (phase: Message<'status'>['phase']): Message<'status'> => {
      return { fleet, founded, shard, shards, phase, figures: crew.figures() };
    };
    const report = (): void => {
      exchange.mention('presence', shard, { shard, online: true });
      exchange.mention('status', shard, status('running'));
      this.#audience.progress(crew.figures(), run);
    };
    const reporting = every(systemClock, SECOND / 2, report);
    report();
    await crew.done.finally(() => reporting.cancel());
    const last = status(run ? (this.#stop.signal.aborted ? 'stopped' : 'finished') : 'prepared');
    await exchange.send('status', shard, last).catch((error: unknown) => {
      this.#audience.note(
        `The broker did not get this shard's totals: ${causeOf(error)}. The same call sends them again.`,
      );
    });
    return last.figures;
  }

  async #obey(exchange: Exchange, crew: Crew, seat: Seat, plan: Plan): Promise<void> {
    await exchange.on('stop', ({ fleet }) => fleet === seat.id && this.stop());
    await exchange.on('firmware', ({ fleet, image }) => {
      if (fleet !== seat.id) return;
      const staged = attempt(() => stageCampaign(this.#options.directory, seat, plan, Buffer.from(image, 'base64')));
      if (staged instanceof Rejection) this.#audience.note(`No campaign: ${staged.describe()}`);
      else if (staged) crew.followCampaign();
    });
  }

  /** The first shard stays for those that have yet to join, and for all while it is their broker. */
  async #outlast(exchange: Exchange, roll: Roll): Promise<void> {
    const { broker, patience } = this.#options;
    const hosting = broker === undefined;
    const released = (): boolean => (hosting ? roll.isWithout('absent', 'lost', 'running') : roll.isWithout('absent'));
    if (await exchange.until(released, SECOND / 2)) return;
    this.#audience.note('Shard 1 is done, and waits for the other shards.');
    const { signal } = this.#stop;
    do await exchange.until(released, patience, signal);
    while (hosting && !signal.aborted && !roll.isWithout('running'));
  }
}

function speedFor(run: RunOptions | undefined, settings: Settings): Speed {
  const { duration, speed } = run ?? {};
  if (hasOwn(settings, 'administrator')) return speed ?? (duration === undefined ? 'real' : 'max');
  if (speed === undefined || speed === 'real') return 'real';
  const message = 'gateways take their time from your administrator, so they can only run at --speed real';
  throw new InputError('fleet.speed', message);
}

/** A fleet that keeps to itself starts on the grid, so that every run has the same events. */
function startFor({ peers, interval }: Settings, speed: Speed): number {
  return floorTo(systemClock.now(), speed === 'real' || peers.length > 0 ? SECOND : interval);
}
