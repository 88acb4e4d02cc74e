import { randomInt } from 'node:crypto';
import { formatAddress, LOOPBACK, parseAddress } from '../base/address.ts';
import type { Listener } from '../base/network.ts';
import { InputError } from '../base/rejection.ts';
import { socketNetwork } from '../base/sockets.ts';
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

/** Where the lab listens and where the gateway dials. They are chosen once, since the gateway's profiles hold some. */
export type Addresses = Readonly<Record<Place, string>>;

export type Ports = 'default' | 'auto';

/** Below the range from which systems pick clients' ports, so that one is still free after a restart. */
const AUTO_RANGE = [12_000, 32_000] as const;
/** A lab's ports lie side by side, so that it seldom takes one from a lab that is stopped and will be resumed. */
const BLOCK = 20;
const TRIES = 200;

/** What the site names stays as it is; a port of 0 there, or `auto` for the rest, takes a free one. */
export async function chooseAddresses({ gateway }: Site, ports: Ports): Promise<Addresses> {
  const given: Partial<Addresses> = { ...gateway.endpoints, ...gateway.dials };
  const held: Listener[] = [];
  const chosen: Record<string, string> = {};
  const candidates = { next: anyBlock() };
  try {
    for (const [name, port] of Object.entries(DEFAULT_PORTS)) {
      const wanted = parseAddress(given[name as Place] ?? `${LOOPBACK}:${ports === 'auto' ? 0 : port}`);
      const listener = wanted.port === 0 ? await holdFreePort(name, wanted.host, candidates) : undefined;
      if (listener) held.push(listener);
      chosen[name] = formatAddress(listener?.address ?? wanted);
    }
  } finally {
    await Promise.all(held.map((listener) => listener.close()));
  }
  return chosen as Addresses;
}

function anyBlock(): number {
  return AUTO_RANGE[0] + BLOCK * randomInt((AUTO_RANGE[1] - AUTO_RANGE[0]) / BLOCK);
}

async function holdFreePort(name: string, host: string, candidates: { next: number }): Promise<Listener> {
  const network = socketNetwork();
  for (let tries = 1; ; tries++) {
    try {
      const on = { host, port: candidates.next++ };
      // A port that is free for TCP may be taken for UDP.
      if (name === 'wakeup') return await network.receive({ net: 'wan', name }, on, () => {});
      return await network.listen({ net: 'wan', name }, on, (stray) => stray.destroy());
    } catch (error) {
      if (tries === TRIES || !(error instanceof InputError)) throw error;
      candidates.next = anyBlock();
    }
  }
}
