import type { Announce, Happening } from '../base/happening.ts';
import { HttpServer } from '../base/http-server.ts';
import { LabClock } from '../base/lab-clock.ts';
import type { Network } from '../base/network.ts';
import { seededRandom } from '../base/random.ts';
import { InputError } from '../base/rejection.ts';
import { Signal } from '../base/signal.ts';
import { socketNetwork } from '../base/sockets.ts';
import type { Assembly } from '../gateway/assembly.ts';
import { Gateway } from '../gateway/gateway.ts';
import type { Administrator } from '../peers/admin/administrator.ts';
import type { Commissioning } from '../peers/admin/commissioning/commissioning.ts';
import type { UpgradeManagement } from '../peers/admin/firmware/upgrade-management.ts';
import type { ControlBox } from '../peers/cls/control-box.ts';
import type { Meters } from '../peers/meters/meters.ts';
import { MAX_BODY_BYTES } from '../protocol/cosem/body.ts';
import type { Operation } from '../protocol/management/operation.ts';
import { Bench } from './bench/bench.ts';
import { serveBench } from './bench/service.ts';
import { boardFor } from './board.ts';
import { CleanUps } from './clean-ups.ts';
import { startLabControlBox } from './cls.ts';
import type { LabDirectory } from './directory.ts';
import { type LabEmt, startLabEmt } from './emt.ts';
import { type HanDevices, startHanDevices } from './firmware/parties.ts';
import { type LabInfo, labInfo, publishLabInfo, withdrawLabInfo } from './lab-info.ts';
import { keepTime, occupy } from './occupancy.ts';
import { installSite, startLabAdministrator, startLabMeters } from './parties.ts';
import { asHappening } from './trace.ts';
import { capture } from './wire/capture.ts';
import { Wire } from './wire/wire.ts';
import type { World } from './world.ts';

export const PARTIES = ['admin', 'emt', 'meters', 'cls'] as const;
export type Party = (typeof PARTIES)[number];

export interface LabSetup {
  /** Parties whose place is left to the user's own. */
  readonly without?: readonly Party[];
  /** Parts of the gateway to swap. */
  readonly assembly?: Partial<Assembly>;
  /** Whether the gateway's traffic passes `lab.wire`. It costs time, so it is off unless something needs it. */
  readonly tapped?: boolean;
  /** Whether to write `capture.pcapng` and `capture.keylog` into the lab's directory. */
  readonly capture?: boolean;
}

/** Readings, refusals and reports since the lab was started or resumed; log records over the gateway's life. */
export interface LabSummary {
  readonly readings: number;
  readonly rejected: number;
  readonly reports: { readonly sent: number; readonly verified: number };
  readonly logs: { readonly system: number; readonly consumer: number; readonly calibration: number };
}

/** A gateway and the parties around it, on one clock, which starts paused. */
export class Lab implements World {
  readonly directory: LabDirectory;
  readonly clock: LabClock;
  readonly network: Network;
  readonly gateway: Gateway;
  readonly bench: Bench;
  readonly happenings: Signal<Happening> = new Signal();
  readonly announce: Announce = (happening) => this.happenings.emit({ at: this.clock.now(), ...happening });
  readonly durable = (): boolean => this.clock.speed === 'real';
  readonly #setup: LabSetup;
  readonly #wire: Wire | undefined;
  readonly #cleanUps = new CleanUps();
  #admin: Administrator | undefined;
  #upgrades: UpgradeManagement | undefined;
  #commissioning: Commissioning | undefined;
  #devices: HanDevices | undefined;
  #emt: LabEmt | undefined;
  #controlBox: ControlBox | undefined;
  #meters: Meters | undefined;
  #sentBefore = 0;
  #consoleUrl: string | undefined;

  constructor(directory: LabDirectory, now: number, setup: LabSetup = {}) {
    const { site, seed, start } = directory.manifest;
    const clock = new LabClock(now);
    const sockets = socketNetwork(clock);
    const tapped = setup.tapped || setup.capture || site.links.length > 0;
    this.#wire = tapped ? new Wire(sockets, clock, seededRandom(seed).fork('wire')) : undefined;
    for (const disturbance of site.links) this.wire.disturb(disturbance, start);
    const network = this.#wire?.network ?? sockets;
    const http = new HttpServer(MAX_BODY_BYTES);
    this.directory = directory;
    this.clock = clock;
    this.network = sockets;
    this.#setup = setup;
    const board = boardFor(directory, { clock, network, http, durable: this.durable });
    this.gateway = new Gateway(board, setup.assembly);
    this.bench = new Bench({ gateway: this.gateway, board, clock, announce: this.announce });
    this.gateway.trace.on((written) => this.announce(asHappening(written)));
  }

  get admin(): Administrator {
    return this.#admin ?? absent('admin');
  }

  get upgrades(): UpgradeManagement {
    return this.#upgrades ?? absent('admin');
  }

  get commissioning(): Commissioning {
    return this.#commissioning ?? absent('admin');
  }

  /** The site's displays, prepayment interfaces and load switches, by id. */
  get devices(): HanDevices['byId'] {
    return this.#devices?.byId ?? new Map();
  }

  get controlBox(): ControlBox {
    return this.#controlBox ?? absent('cls');
  }

  get emt(): LabEmt {
    return this.#emt ?? absent('emt');
  }

  /** With `without: ['meters']` there are none at first, but some can be attached. */
  get meters(): Meters {
    return this.#meters ?? absent('meters');
  }

  get wire(): Wire {
    if (this.#wire) return this.#wire;
    throw new InputError('lab.untapped', 'start the lab with "tapped: true" to watch or disturb its links');
  }

  get info(): LabInfo {
    return labInfo(this.directory, this.#consoleUrl);
  }

  has(party: Party): boolean {
    return !this.#setup.without?.includes(party);
  }

  /** The WAN peers come first, so that the gateway finds them, and the meters last, so that they find the gateway. */
  async start(): Promise<void> {
    const { directory } = this;
    try {
      this.onStop(occupy(directory));
      withdrawLabInfo(directory);
      this.onStop(() => withdrawLabInfo(directory));
      this.onStop(keepTime(directory, this.clock));
      if (this.#setup.capture) this.onStop(capture(this.wire, directory.path));
      const equipped = (upgrades: UpgradeManagement, commissioning: Commissioning): void => {
        this.#commissioning = commissioning;
        this.#upgrades = upgrades;
      };
      if (this.has('admin')) this.#admin = this.#own(await startLabAdministrator(this, equipped));
      if (this.has('emt')) this.#emt = this.#own(await startLabEmt(this, { admin: this.#admin }));
      this.onStop(() => this.gateway.stop());
      await this.gateway.start();
      this.onStop(await serveBench(this.bench, directory));
      this.#sentBefore = this.gateway.figures().reports.sent;
      await this.clock.settle();
      if (this.has('admin')) await this.clock.run(installSite(this.admin, directory));
      this.#meters = this.#own(await startLabMeters(this, this.has('meters') ? undefined : []));
      this.#devices = this.#own(startHanDevices(this));
      if (this.has('cls') && directory.site.controlBox) {
        // A box that waits to be called costs an idle year nothing, but only an administrator can have it called.
        const reach = this.has('admin') ? { address: directory.address('controlBox') } : undefined;
        this.#controlBox = this.#own(await startLabControlBox(this, this.#meters, reach));
      }
      await this.clock.settle();
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  /** Writes `lab.json`, which tells clients that the lab is ready for them. */
  publish(consoleUrl?: string): void {
    this.#consoleUrl = consoleUrl;
    publishLabInfo(this.directory, consoleUrl);
  }

  /** Has the administrator ask the gateway. A paused clock moves only if the answer has to wait for it. */
  call<Input, Output, Written>(operation: Operation<Input, Output, Written>, input: NoInfer<Written>): Promise<Output> {
    const answer = this.admin.call(this.directory.gatewayId, operation, input);
    return this.clock.speed === 'paused' ? this.clock.run(answer) : answer;
  }

  summary(): LabSummary {
    const { readings, rejected, reports, logs } = this.gateway.figures();
    return {
      readings,
      rejected,
      reports: { sent: Math.max(reports.sent - this.#sentBefore, 0), verified: this.#emt?.verified ?? 0 },
      logs,
    };
  }

  /** Clean-ups run one after the other, newest first. */
  onStop(cleanUp: () => unknown): void {
    this.#cleanUps.add(cleanUp);
  }

  stop(): Promise<void> {
    if (!this.#cleanUps.begun) this.clock.halt();
    return this.#cleanUps.run();
  }

  #own<T extends { close(): unknown }>(party: T): T {
    this.onStop(() => party.close());
    return party;
  }
}

function absent(party: Party): never {
  throw new InputError('lab.without', `this lab runs without its own ${party}`);
}
