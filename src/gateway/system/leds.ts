import type { Clock } from '../../base/clock.ts';
import type { Network } from '../../base/network.ts';
import { MINUTE } from '../../base/time.ts';
import type { Core } from '../context.ts';

export type DeviceMode = 'off' | 'booting' | 'operational' | 'secure' | 'terminated';

/** As on the front of the casing: power, the channel to the administrator, wireless and wired meter traffic. */
export type Leds = Readonly<Record<'PWR' | 'TLS' | 'wMT' | 'LMC', 'off' | 'on' | 'blinking'>>;

const ADMINISTRATOR_LINKS = ['management', 'adminService'];
const RADIO_GLOW = MINUTE;
const BUS_GLOW = 20 * MINUTE;

/** Works the LEDs out when someone looks, so that they cost no timer. */
export class FrontPanel {
  readonly #clock: Clock;
  #channels = 0;
  #radioAt = Number.NEGATIVE_INFINITY;
  #busAt = Number.NEGATIVE_INFINITY;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** The same network, with the connections to the administrator counted. */
  watching(network: Network): Network {
    return {
      listen: (link, on, accept) => network.listen(link, on, accept),
      send: (link, to, datagram) => network.send(link, to, datagram),
      receive: (link, on, accept) => network.receive(link, on, accept),
      dial: async (link, to) => {
        const connection = await network.dial(link, to);
        if (!ADMINISTRATOR_LINKS.includes(link.name) || connection.destroyed) return connection;
        this.#channels++;
        return connection.once('close', () => this.#channels--);
      },
    };
  }

  follow({ meterRecords, configuration }: Core): void {
    meterRecords.on(({ meterId }) => {
      if (configuration.get('meter', meterId)?.link === 'wmbus') this.#radioAt = this.#clock.now();
      else this.#busAt = this.#clock.now();
    });
  }

  leds(mode: DeviceMode): Leds {
    if (mode === 'off') return { PWR: 'off', TLS: 'off', wMT: 'off', LMC: 'off' };
    if (mode === 'terminated') return { PWR: 'blinking', TLS: 'blinking', wMT: 'blinking', LMC: 'blinking' };
    const working = mode === 'operational';
    const lit = (since: number, glow: number): 'on' | 'off' =>
      working && this.#clock.now() < since + glow ? 'on' : 'off';
    return {
      PWR: working ? 'on' : 'blinking',
      TLS: this.#channels > 0 ? 'on' : 'off',
      wMT: lit(this.#radioAt, RADIO_GLOW),
      LMC: lit(this.#busAt, BUS_GLOW),
    };
  }
}
