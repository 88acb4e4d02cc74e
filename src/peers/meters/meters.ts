import type { Address } from '../../base/address.ts';
import { normaliseDeviceId } from '../../base/device-id.ts';
import type { Announce } from '../../base/happening.ts';
import type { Network } from '../../base/network.ts';
import { InputError } from '../../base/rejection.ts';
import type { BusSettings } from '../../protocol/hdlc/bus-settings.ts';
import { Meter, type MeterEnvironment } from './meter.ts';
import { type FaultSettings, type MeterSettings, suitsLink } from './settings.ts';
import type { Parameters } from './wired/sml-server.ts';
import { WiredBus, type WiredBusOptions } from './wired/wired-bus.ts';
import { type Radio, TcpRadio } from './wireless/radio.ts';
import { WirelessMeter } from './wireless/wireless-meter.ts';

export interface MetersOptions extends MeterEnvironment {
  readonly network: Network;
  readonly announce: Announce;
  /** Only the links that have a meter need one. A `Radio` is closed with the meters. */
  readonly endpoints: { readonly wmbus?: Address | Radio; readonly hdlc?: WiredBusOptions['endpoint'] };
  readonly meters: readonly MeterSettings[];
  /** Further faults for every meter whose link can have them. Their durations count from when it is attached. */
  readonly faults?: readonly FaultSettings[];
  readonly bus?: BusSettings;
  /** Further SML objects of a wired meter, such as those that take firmware. */
  readonly parameters?: (meter: Meter) => Parameters | undefined;
}

/** Starts simulated meters. The gateway need not be there yet. */
export async function startMeters(options: MetersOptions): Promise<Meters> {
  const meters = new Meters(options);
  try {
    for (const settings of options.meters) meters.attach(settings, options.start);
  } catch (error) {
    await meters.close();
    throw error;
  }
  return meters;
}

/** The running meters of one site. All wireless ones share a radio, and all wired ones a line. */
export class Meters {
  readonly #options: MetersOptions;
  readonly #meters = new Map<string, Meter>();
  readonly #wireless = new Map<string, WirelessMeter>();
  #radio: Radio | undefined;
  #bus: WiredBus | undefined;

  constructor(options: MetersOptions) {
    this.#options = options;
  }

  get all(): Meter[] {
    return [...this.#meters.values()];
  }

  get(id: string): Meter {
    const meter = this.#meters.get(normaliseDeviceId(id));
    if (meter) return meter;
    const known = [...this.#meters.keys()].slice(0, 10).join(', ') || 'none';
    throw new InputError('meter.unknown', `no simulated meter has the id ${id}; there are ${known}`);
  }

  /** Puts a further meter on its link. The durations in its faults count from `start`. */
  attach(settings: MeterSettings, start: number = this.#options.clock.now()): Meter {
    const { clock, announce, parameters, faults = [] } = this.#options;
    if (this.#meters.has(settings.id))
      throw new InputError('meter.duplicate', `there are two meters with the id ${settings.id}`);
    const meter = new Meter(settings, { ...this.#options, start });
    for (const fault of faults) if (suitsLink(fault, settings.link)) meter.addFault(fault);
    if (settings.link === 'hdlc') this.#wiredBus().attach(meter, parameters?.(meter));
    else {
      const wireless = new WirelessMeter(meter, this.#air(), clock, announce);
      this.#wireless.set(meter.id, wireless);
      // A resumed run has sent the telegram of this instant already.
      if (start === clock.now() && start % meter.interval === 0) wireless.transmit();
    }
    this.#meters.set(meter.id, meter);
    return meter;
  }

  detach(id: string): void {
    const meter = this.get(id);
    void this.#wireless.get(meter.id)?.close();
    this.#wireless.delete(meter.id);
    this.#bus?.detach(meter.id);
    this.#meters.delete(meter.id);
  }

  /** Makes a wireless meter send now, as its button would. */
  transmit(id: string): void {
    const wireless = this.#wireless.get(this.get(id).id);
    if (!wireless) throw new InputError('meter.wired', `${id} is a wired meter, which speaks only when it is polled`);
    wireless.transmit();
  }

  async close(): Promise<void> {
    await Promise.all([...this.#wireless.values(), this.#radio, this.#bus].map((part) => part?.close()));
  }

  #air(): Radio {
    const endpoint = this.#options.endpoints.wmbus ?? refuseLink('wmbus');
    this.#radio ??= 'port' in endpoint ? new TcpRadio(endpoint, this.#options) : endpoint;
    return this.#radio;
  }

  #wiredBus(): WiredBus {
    const { endpoints, bus } = this.#options;
    this.#bus ??= new WiredBus({ ...this.#options, endpoint: endpoints.hdlc ?? refuseLink('hdlc'), settings: bus });
    return this.#bus;
  }
}

function refuseLink(link: string): never {
  throw new InputError('meter.no-endpoint', `a meter on the link ${link} needs an endpoint to connect to`);
}
