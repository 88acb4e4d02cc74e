import type { Duplex } from 'node:stream';
import { after, every, type Timer } from '../../../base/clock.ts';
import { Rejection } from '../../../base/rejection.ts';
import type { Scope } from '../../../base/scope.ts';
import { Signal } from '../../../base/signal.ts';
import { HOUR, MINUTE, SECOND } from '../../../base/time.ts';
import type { Participant } from '../../../protocol/hdlc/assignment.ts';
import type { BusSettings } from '../../../protocol/hdlc/bus-settings.ts';
import { type Assignment, BusMaster } from '../../../protocol/hdlc/master.ts';
import { SharedBus } from '../../network/bus.ts';

/** Lines that join within this time share one search. */
const SETTLING_TIME = 100;
/** The least time between two searches that new lines cause, so that a client cannot keep the bus busy with them. */
const SEARCH_SPACING = 5 * SECOND;
const ROUND_PERIOD = 6 * HOUR;
/** Away from the quarter hours, when the meters are read. */
const ROUND_PHASE = 7 * MINUTE + 20 * SECOND;

/** Keeps the bus's list of addresses: it searches when a meter is missed or a line joins, and otherwise four times a day. */
export class BusKeeper {
  readonly master: BusMaster;
  /** The outcome of every search. */
  readonly searched: Signal<Assignment> = new Signal();
  readonly #scope: Scope;
  readonly #bus: SharedBus;
  #search: Promise<Assignment> | undefined;
  #planned: Timer | undefined;
  #notBefore = 0;
  #rounds: Timer | undefined;

  constructor(scope: Scope, settings: BusSettings) {
    const bus = new SharedBus(scope.clock);
    const write = (bytes: Buffer, broadcast: boolean): void => bus.write(bytes, broadcast);
    this.master = new BusMaster({ settings, clock: scope.clock, write });
    this.#scope = scope;
    this.#bus = bus;
    bus.received.on(scope.guard((chunk) => this.master.station.receive(chunk)));
    scope.defer(() => bus.close());
    scope.defer(() => this.master.station.close());
  }

  join(line: Duplex): void {
    const { clock } = this.#scope;
    this.#bus.join(line);
    this.#rounds ??= every(clock, ROUND_PERIOD, () => this.#scope.spawn(this.#makeRound()), ROUND_PHASE);
    this.#planned ??= after(clock, Math.max(SETTLING_TIME, this.#notBefore - clock.now()), () => {
      this.#planned = undefined;
      this.#notBefore = clock.now() + SEARCH_SPACING;
      this.#scope.spawn(this.search());
    });
  }

  /** The meter's address, after a search if it has none. */
  async locate(serverId: string): Promise<Participant> {
    const known = this.master.addresses.find(serverId);
    if (known) return known;
    if (this.#bus.empty) throw new Rejection('hdlc.absent', 'nothing is connected to the bus');
    const [noise] = (await this.search()).refusals;
    const found = this.master.addresses.find(serverId);
    if (found) return found;
    const hint = noise ? `; an answer was refused: ${noise.describe()}` : '';
    throw new Rejection('hdlc.absent', `no meter with this id has asked for an address${hint}`);
  }

  /** Callers share a search that is under way. */
  search(): Promise<Assignment> {
    this.#search ??= this.master.assign().then((assignment) => {
      this.#search = undefined;
      this.searched.emit(assignment);
      return assignment;
    });
    return this.#search;
  }

  async #makeRound(): Promise<void> {
    if (this.#bus.empty) return;
    await this.master.rollCall();
    await this.search();
  }
}
