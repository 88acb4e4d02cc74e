import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer, isIPv6 } from 'node:net';
import { type Address, formatAddress, LOOPBACK, parseAddress } from '../base/address.ts';
import { codeOf, InputError } from '../base/rejection.ts';
import type { Site } from './site.ts';

const DEFAULT_PORTS = {
  wakeup: 7100,
  wmbus: 7101,
  hdlc: 7102,
  socks: 7103,
  devices: 7104,
  controlBox: 7105,
  consumer: 7143,
  technician: 7144,
  console: 7180,
  management: 7201,
  adminService: 7202,
  ntp: 7203,
  infoReport: 7204,
  clsWan: 7205,
  terminal: 7206,
} as const;

export type Place = keyof typeof DEFAULT_PORTS;

/** Where the lab listens and where the gateway dials. Those that the gateway's profiles hold are chosen for good. */
export type Addresses = Readonly<Record<Place, string>>;

export type Ports = 'default' | 'auto';

/** Below the range from which systems pick clients' ports, so that one is still free after a restart. */
const AUTO_RANGE = [12_000, 32_000] as const;
/** A lab's ports lie side by side, so that it seldom takes one from a lab that is stopped and will be resumed. */
const BLOCK = 20;
const TRIES = 200;
const PLACES = Object.keys(DEFAULT_PORTS) as Place[];

/**
 * A lab's hold on the blocks that its automatic ports lie in. It keeps a block's last port open, which no party uses, and
 * other labs keep out of such a block. So a port stays free between being chosen and being opened, and while its gateway is off.
 */
export class PortClaim {
  readonly #markers: { close(): unknown }[] = [];

  /** What the site names stays as it is; a port of 0 there, or `auto` for the rest, takes a free one. */
  async choose(site: Site, ports: Ports): Promise<Addresses> {
    const given = givenBy(site);
    const wanted = (place: Place): Address =>
      parseAddress(given[place] ?? `${LOOPBACK}:${ports === 'auto' ? 0 : DEFAULT_PORTS[place]}`);
    const addresses = Object.fromEntries(PLACES.map((place) => [place, formatAddress(wanted(place))])) as Addresses;
    return this.move(
      addresses,
      PLACES.filter((place) => wanted(place).port === 0),
    );
  }

  /** Gives `places` free ports of one block, each on its host. */
  async move(addresses: Addresses, places: readonly Place[]): Promise<Addresses> {
    if (places.length === 0) return addresses;
    const staying = PLACES.filter((place) => !places.includes(place));
    for (let tries = 0; tries < TRIES; tries++) {
      const block = AUTO_RANGE[0] + BLOCK * randomInt((AUTO_RANGE[1] - AUTO_RANGE[0]) / BLOCK);
      if (staying.some((place) => blockOf(addresses[place]) === block) || !(await this.#mark(block))) continue;
      const moved = { ...addresses };
      for (const place of places) {
        moved[place] = formatAddress({
          host: parseAddress(addresses[place]).host,
          port: block + PLACES.indexOf(place),
        });
      }
      if ((await takenAmong(moved, places)).length === 0) return moved;
      this.#markers.pop()?.close();
    }
    throw new InputError(
      'network.listen',
      `found no ${BLOCK} free ports in a row from ${AUTO_RANGE.join(' to ')} on ${LOOPBACK}`,
    );
  }

  /** Claims the blocks of a resumed lab again, as far as they are still to be had. A port that the site names has none. */
  async renew(site: Site, addresses: Addresses): Promise<void> {
    const blocks = PLACES.filter((place) => isLeftOpen(site, place)).map((place) => blockOf(addresses[place]));
    for (const block of new Set(blocks)) if (block >= AUTO_RANGE[0] && block < AUTO_RANGE[1]) await this.#mark(block);
  }

  release(): void {
    for (const marker of this.#markers.splice(0)) marker.close();
  }

  async #mark(block: number): Promise<boolean> {
    const marker = createServer((stray) => stray.destroy()).unref();
    try {
      await once(marker.listen({ host: LOOPBACK, port: block + BLOCK - 1 }), 'listening');
    } catch {
      return false;
    }
    this.#markers.push(marker.on('error', () => {}));
    return true;
  }
}

/** For parties that start later, in other processes. */
export async function chooseAddresses(site: Site, ports: Ports): Promise<Addresses> {
  const claim = new PortClaim();
  return claim.choose(site, ports).finally(() => claim.release());
}

/** Whether the site leaves the port of `place` to the lab. */
export function isLeftOpen(site: Site, place: Place): boolean {
  const given = givenBy(site)[place];
  return given === undefined || parseAddress(given).port === 0;
}

/** Those of `places` whose port another program has open. */
export async function takenAmong(addresses: Addresses, places: readonly Place[]): Promise<Place[]> {
  const taken: Place[] = [];
  for (const place of places) if (await isTaken(parseAddress(addresses[place]), place === 'wakeup')) taken.push(place);
  return taken;
}

function blockOf(address: string): number {
  const { port } = parseAddress(address);
  return port - (port % BLOCK);
}

function givenBy({ gateway }: Site): Partial<Addresses> {
  return { ...gateway.endpoints, ...gateway.dials };
}

/** Any other obstacle is left to the party that opens the port, which explains it. */
async function isTaken({ host, port }: Address, udp: boolean): Promise<boolean> {
  const trial = udp
    ? createSocket(isIPv6(host) ? 'udp6' : 'udp4').bind(port, host)
    : createServer((stray) => stray.destroy()).listen({ host, port });
  const taken = await once(trial, 'listening').then(
    () => false,
    (error: unknown) => codeOf(error) === 'EADDRINUSE',
  );
  await new Promise<void>((closed) => trial.close(() => closed()));
  return taken;
}
