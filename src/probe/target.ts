import type { Address } from '../base/address.ts';
import type { Clock } from '../base/clock.ts';
import type { Network } from '../base/network.ts';
import type { Credential } from '../pki/keys.ts';

export interface Consumer {
  readonly id: string;
  readonly username: string;
  readonly password: string;
  readonly credential: Credential;
}

/** A gateway as someone in its HAN knows it. */
export interface Target {
  readonly clock: Clock;
  readonly network: Network;
  /** PEM. */
  readonly hanCertificate: string;
  readonly consumers: readonly [Consumer, ...Consumer[]];
  readonly technician: Credential;
  address(endpoint: 'consumer' | 'technician'): Address;
  /** Runs `cleanUp` when the probe has ended. */
  defer(cleanUp: () => unknown): void;
}
