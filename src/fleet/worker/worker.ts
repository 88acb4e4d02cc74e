import { nextTurn, systemClock } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import { HttpServer } from '../../base/http-server.ts';
import { LabClock } from '../../base/lab-clock.ts';
import { Scope } from '../../base/scope.ts';
import { socketNetwork } from '../../base/sockets.ts';
import { CertificateCache } from '../../pki/certificate-cache.ts';
import { MAX_BODY_BYTES } from '../../protocol/cosem/body.ts';
import { loadSubCa } from '../charter.ts';
import { FleetDirectory, ledgerOf } from '../directory.ts';
import { type Figures, tally } from '../figures.ts';
import { hasOwn } from '../plan.ts';
import { gatewayIdOf, meterIdOf, numbersIn, placeOf, shardRange } from '../roster.ts';
import { type BackEnd, startBackEnd } from './back-end.ts';
import { type DeliveryNote, provideDevice, provideKeys } from './factory.ts';
import { afflict } from './faults.ts';
import { Household, listingOf } from './household.ts';
import { Ledger } from './ledger.ts';
import { type Assignment, CAMPAIGN_FILE, type News, type Run } from './messages.ts';
import { play } from './pace.ts';
import { configurationFor } from './profiles.ts';
import { Rollout } from './rollout.ts';
import { Scoreboard } from './scoreboard.ts';

/** A share of a shard's gateways in one process, on a clock of its own. */
export class Worker {
  readonly #assignment: Assignment;
  readonly #directory: FleetDirectory;
  readonly #tell: (news: News) => void;
  readonly #stop = new AbortController();
  readonly #notes = new Map<number, DeliveryNote>();
  readonly #troubles = new Set<string>();
  #figures: () => Partial<Figures> = () => ({});
  #rollout: Rollout | undefined;
  #failure: unknown;

  constructor(assignment: Assignment, tell: (news: News) => void) {
    this.#assignment = assignment;
    this.#directory = new FleetDirectory(assignment.directory);
    this.#tell = tell;
  }

  figures(): Partial<Figures> {
    const { from, to } = this.#assignment.range;
    return { gateways: to - from, manufactured: this.#notes.size, ...this.#figures() };
  }

  stop(): void {
    this.#stop.abort();
  }

  followCampaign(): void {
    if (this.#directory.has(CAMPAIGN_FILE)) this.#rollout?.begin(this.#directory.read(CAMPAIGN_FILE));
  }

  async work(): Promise<void> {
    const { run, worker } = this.#assignment;
    const ledger = new Ledger(this.#directory.file(ledgerOf(worker)));
    try {
      await this.#manufacture();
      if (this.#stop.signal.aborted) return;
      if (run) return await this.#operate(run, ledger);
      const listings = [...this.#notes].map(([n, note]) => listingOf(gatewayIdOf(n), meterIdOf(n), note));
      this.#tell({ kind: 'listed', listings });
    } finally {
      ledger.close();
    }
  }

  async #manufacture(): Promise<void> {
    const { seat, range, run } = this.#assignment;
    const directory = this.#directory;
    const subCa = loadSubCa(directory);
    const configure = run && configurationFor(directory, seat, run.plan);
    for (const number of numbersIn(range)) {
      if (this.#stop.signal.aborted) return;
      const id = gatewayIdOf(number);
      const note = await provideKeys(directory, id, subCa, systemClock.now());
      if (run && configure) {
        const initial = () => configure(placeOf(number, shardRange(seat), run.plan), note);
        await provideDevice(directory, initial, { id, pin: note.modulePin, now: run.plan.start });
      }
      this.#notes.set(number, note);
      await nextTurn();
    }
  }

  async #operate(run: Run, ledger: Ledger): Promise<void> {
    const { seat, worker } = this.#assignment;
    const { plan } = run;
    const directory = this.#directory;
    // An outside administrator's time service would take a replay of the downtime for a wrong clock.
    const earliest = hasOwn(plan, 'administrator') ? plan.start : systemClock.now();
    const clock = new LabClock(Math.max(ledger.recall('time') ?? 0, earliest));
    const scope = new Scope(clock, (error) => {
      this.#failure ??= error;
      this.stop();
    });
    scope.defer(clock.moved.on((time) => ledger.note('time', time)));
    const scoreboard = new Scoreboard(ledger, plan.interval, run.end);
    const announce: Announce = ({ tone, kind, text }) => tone === 'refusal' && this.#complain(kind, text);
    const households: Household[] = [];
    try {
      const surroundings = { directory, seat, plan, announce, scoreboard, network: socketNetwork(clock) };
      const backEnd = await startBackEnd(scope, { ...surroundings, home: `workers/${worker}` });
      const shared = { http: new HttpServer(MAX_BODY_BYTES), certificates: new CertificateCache() };
      const street = { ...surroundings, ...shared, clock, network: backEnd.network };
      for (const [number, note] of this.#notes) {
        households.push(new Household(street, placeOf(number, shardRange(seat), plan), note));
      }
      this.#rollout = backEnd.upgrades && new Rollout(scope, backEnd.upgrades, households);
      this.#observe(households, backEnd, scoreboard, clock);
      this.#planStarts(households, backEnd, scope, plan.interval);
      this.followCampaign();
      this.#tell({ kind: 'ready' });
      const outstanding = (): boolean => {
        const { missing = 0, waiting = 0 } = this.#figures();
        return missing + waiting > 0;
      };
      await play({ ...run, clock, stop: this.#stop.signal, outstanding });
      if (this.#failure) throw this.#failure;
    } finally {
      const last = this.#figures();
      this.#figures = () => last;
      this.#rollout = undefined;
      for (const household of households) await household.stop();
      await scope.close();
    }
  }

  #observe(households: readonly Household[], { admin }: BackEnd, scoreboard: Scoreboard, clock: LabClock): void {
    const places = households.map(({ place }) => place);
    let alarms = admin?.alarms.list().length ?? 0;
    admin?.alarms.arrived.on(() => alarms++);
    for (const { place, gateway } of households.filter(({ place }) => !place.fault)) {
      gateway.trace.on(({ record: { outcome, event_type, message } }) => {
        if (outcome === 'failure') this.#complain(event_type, `${place.id}: ${message}`);
      });
    }
    this.#figures = () => {
      scoreboard.save();
      return {
        ...scoreboard.figures(places, clock.now()),
        alarms,
        states: tally(households.map(({ gateway }) => gateway.mode)),
        waiting: households.reduce((sum, { waiting }) => sum + waiting, 0),
        firmware: this.#rollout?.states() ?? {},
      };
    };
  }

  /** Also after a restart they come up spread by the jitter, so that they do not all ask for the time at once. */
  #planStarts(households: readonly Household[], { admin }: BackEnd, scope: Scope, interval: number): void {
    const { clock } = scope;
    const now = clock.now();
    const groups = new Map<number, Household[]>();
    for (const household of households) {
      const instant = Math.max(household.place.joins, now) + household.place.delay;
      groups.set(instant, [...(groups.get(instant) ?? []), household]);
    }
    const list = (group: readonly Household[]): void => {
      const listings = group.map(({ listing }) => ({ ...listing, worker: this.#assignment.worker }));
      this.#tell({ kind: 'listed', listings });
    };
    const start = async (group: readonly Household[]): Promise<void> => {
      for (const household of group) {
        if (this.#stop.signal.aborted) return;
        afflict(household, interval, scope);
        await household.start();
        await nextTurn();
      }
      admin?.gateways.enrol(...group.map(enrolmentOf));
      list(group);
    };
    let queue = Promise.resolve();
    for (const [instant, group] of groups) {
      clock.at(instant, () => {
        queue = queue.then(() => start(group));
        scope.spawn(clock.hold(queue));
      });
    }
    list(households);
  }

  /** The first of each kind: thousands of gateways usually have the same trouble. */
  #complain(code: string, text: string): void {
    if (this.#troubles.has(code)) return;
    this.#troubles.add(code);
    this.#tell({ kind: 'trouble', code, text });
  }
}

function enrolmentOf({ place, gateway, listing }: Household) {
  return { id: place.id, wakeup: gateway.endpoints.wakeup ?? place.wakeup, certificates: listing.certificates };
}
