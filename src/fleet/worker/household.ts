import { formatAddress, LOOPBACK } from '../../base/address.ts';
import { toHex } from '../../base/bytes.ts';
import { type Clock, stopwatch } from '../../base/clock.ts';
import type { HttpServer } from '../../base/http-server.ts';
import type { Network } from '../../base/network.ts';
import { floorTo, formatDuration } from '../../base/time.ts';
import type { Context } from '../../gateway/context.ts';
import { Gateway } from '../../gateway/gateway.ts';
import { PARTS } from '../../gateway/parts.ts';
import type { Report } from '../../gateway/wan/outbox.ts';
import { Cables } from '../../lab/bench/cables.ts';
import { type Meters, startMeters } from '../../peers/meters/meters.ts';
import { meterSchema } from '../../peers/meters/settings.ts';
import type { CertificateCache } from '../../pki/certificate-cache.ts';
import { openModule } from '../../security-module/local.ts';
import type { FleetDirectory } from '../directory.ts';
import { hasOwn, type Plan } from '../plan.ts';
import { type Place, reportsDue } from '../roster.ts';
import { type DeliveryNote, deviceFiles } from './factory.ts';
import type { Listing } from './messages.ts';
import { CONSUMER } from './profiles.ts';
import type { Scoreboard } from './scoreboard.ts';

const FREE_PORT = { host: LOOPBACK, port: 0 };

/** What the households of a worker share. */
export interface Street {
  readonly directory: FleetDirectory;
  readonly plan: Plan;
  readonly clock: Clock;
  readonly network: Network;
  readonly http: HttpServer;
  readonly certificates: CertificateCache;
  readonly scoreboard: Scoreboard;
}

/** What the metering part notes on a report in the outbox. */
interface ReportNote {
  readonly period: { readonly to: number };
  readonly valueCount: number;
}

/** One gateway with its wireless electricity meter. */
export class Household {
  readonly place: Place;
  readonly gateway: Gateway;
  readonly cables: Cables;
  readonly #street: Street;
  readonly #note: DeliveryNote;
  /** When each report in the outbox was queued, by the stopwatch, oldest first. */
  #queuedAt: number[] = [];
  #everQueued = 0;
  #meters: Meters | undefined;

  constructor(street: Street, place: Place, note: DeliveryNote) {
    const { directory, plan, clock, network, http, certificates } = street;
    const files = deviceFiles(directory, place.id);
    this.place = place;
    this.cables = new Cables(network);
    this.#street = street;
    this.#note = note;
    this.gateway = new Gateway(
      {
        clock,
        http,
        certificates,
        network: this.cables,
        endpoints: { wakeup: place.wakeup, wmbus: FREE_PORT, ...(plan.han && { consumer: FREE_PORT }) },
        storeFile: files.store,
        modulePin: note.modulePin,
        durable: () => false,
        openModule: async () => openModule(files.module, { flush: false }),
      },
      { parts: [{ name: 'fleet-probe', start: (context) => this.#watch(context) }, ...PARTS] },
    );
  }

  get waiting(): number {
    return this.#queuedAt.length;
  }

  get listing(): Listing {
    const { id, meterId, fault, wakeup: planned } = this.place;
    const { wakeup = planned, consumer } = this.gateway.endpoints;
    const password = this.#note.consumerPassword;
    return {
      ...listingOf(id, meterId, this.#note),
      fault,
      wakeup: wakeup.port === 0 ? undefined : formatAddress(wakeup),
      consumer: consumer && { url: `https://${formatAddress(consumer)}`, username: CONSUMER, password },
    };
  }

  async start(): Promise<void> {
    const { plan, clock, network } = this.#street;
    const { meterId: id, fault, delay, joins } = this.place;
    await this.gateway.start();
    const faults = fault === 'meter' ? ['wrong-key'] : [];
    const interval = formatDuration(plan.interval);
    this.#meters = await startMeters({
      clock: lagging(clock, delay),
      network,
      announce: () => {},
      seed: plan.seed,
      // Off the grid, so that the meter does not send by itself on being attached.
      start: joins - 1,
      endpoints: { wmbus: { send: (telegram) => this.#transmit(telegram), close: async () => {} } },
      meters: [meterSchema.parse({ id, link: 'wmbus', key: this.#note.meterKey, interval, faults })],
    });
    // A kill may have come between a period's end and its telegram.
    if (this.#everQueued < reportsDue(this.place, plan.interval, clock.now())) this.#meters.transmit(id);
  }

  async stop(): Promise<void> {
    await this.#meters?.close();
    await this.gateway.stop();
  }

  /** A connection for each telegram: kept open, they would be a third of a fleet's descriptors. */
  #transmit(telegram: Buffer): void {
    const { plan, clock, network, scoreboard } = this.#street;
    const { wmbus } = this.gateway.endpoints;
    if (!wmbus || !this.gateway.running) return;
    scoreboard.begin(floorTo(clock.now(), plan.interval));
    clock.hold(network.dial({ net: 'lmn', name: 'wmbus' }, wmbus)).then(
      (connection) => connection.resume().end(`${toHex(telegram)}\n`),
      // As on the air, a telegram that nobody hears is lost. Its report then shows as missing.
      () => {},
    );
  }

  /** Only listens to the outbox. */
  #watch({ outbox, store, on }: Context): void {
    const catchUp = (): void => {
      this.#everQueued = outbox.total('queued');
      const waiting = this.#everQueued - outbox.total('sent');
      while (this.#queuedAt.length < waiting) this.#queuedAt.push(stopwatch());
    };
    catchUp();
    on(outbox.queued, catchUp);
    on(outbox.delivered, (message) => {
      if (message.kind !== 'report' || message.cover) return;
      const period = this.#count(message);
      store.afterCommit(() => this.#street.scoreboard.acknowledged(this.place, period, this.#queuedAt.shift() ?? 0));
    });
  }

  /** Of an outside market participant, the acknowledgement is all that can be known. */
  #count(report: Report): number {
    const { period, valueCount } = report.note as ReportNote;
    const { plan, scoreboard } = this.#street;
    if (!hasOwn(plan, 'emt') && valueCount > 0) scoreboard.verified(this.place.id, period.to);
    return period.to;
  }
}

export function listingOf(id: string, meter: string, { keys: { tls, sig, enc, han } }: DeliveryNote): Listing {
  const certificates = { tls: tls.certificate, sig: sig.certificate, enc: enc.certificate, han: han.certificate };
  return { id, meter, certificates };
}

function lagging(clock: Clock, delay: number): Clock {
  return {
    now: () => clock.now() - delay,
    at: (instant, task) => clock.at(instant + delay, task),
    hold: (work) => clock.hold(work),
  };
}
