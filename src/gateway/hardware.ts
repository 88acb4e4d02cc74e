import type { Address } from '../base/address.ts';
import type { Clock } from '../base/clock.ts';
import type { HttpServer } from '../base/http-server.ts';
import type { Link, Network } from '../base/network.ts';
import type { CertificateCache } from '../pki/certificate-cache.ts';
import type { BusSettings } from '../protocol/hdlc/bus-settings.ts';
import type { SecurityModule } from '../security-module/security-module.ts';
import type { Chassis } from './system/chassis.ts';

/** Where the gateway listens, and the network that each endpoint belongs to. */
export const ENDPOINTS = {
  wakeup: { net: 'wan', name: 'wakeup' },
  wmbus: { net: 'lmn', name: 'wmbus' },
  hdlc: { net: 'lmn', name: 'hdlc' },
  socks: { net: 'han', name: 'socks', halfOpen: true },
  consumer: { net: 'han', name: 'consumer' },
  technician: { net: 'han', name: 'technician' },
  devices: { net: 'han', name: 'devices' },
} as const satisfies Record<string, Link>;

export type Endpoint = keyof typeof ENDPOINTS;

/** The board that the gateway's software runs on. */
export interface Hardware {
  /** The true time. The gateway's own differs from it by its oscillator's offset and drift. */
  readonly clock: Clock;
  /** Cables, seal, oscillator and flash. Without one, the device is as new. */
  readonly chassis?: Chassis;
  readonly network: Network;
  /** An endpoint without an address is not fitted. */
  readonly endpoints: Readonly<Partial<Record<Endpoint, Address>>>;
  /** An RS-485 adapter for the wired meters, in place of the `hdlc` endpoint. */
  readonly serialDevice?: string;
  /** Addressing and timing of the wired meters' bus, where they are not the default. */
  readonly busSettings?: BusSettings;
  /** A broker on which a radio receiver publishes telegrams. */
  readonly radioFeed?: { readonly url: string; readonly topic: string };
  readonly storeFile: string;
  /** Whether a commit must reach the disk before it is acted on. */
  durable(): boolean;
  /** The security module, still locked. The gateway closes it when it stops. */
  openModule(): Promise<SecurityModule>;
  readonly modulePin: string;
  /** Shared by all gateways of a process. */
  readonly http: HttpServer;
  /** Worth sharing among many gateways. Without one, the gateway keeps its own. */
  readonly certificates?: CertificateCache;
}
