import type { Duplex } from 'node:stream';
import type { Obis } from '../../../base/obis.ts';
import type { MeterRecord } from '../../../base/reading.ts';
import type { Scope } from '../../../base/scope.ts';
import type { BusKeeper } from './bus-keeper.ts';

/** What the profile of a wired meter says. */
export interface WiredProfile {
  readonly meterId: string;
  /** MK0, in hex. */
  readonly key: string;
  readonly interval: number;
  /** Without any, the meter's whole list is read. */
  readonly registers: readonly Obis[];
}

/** What the gateway keeps of a meter across restarts. */
export interface PairingRecord {
  /** Kept so that the meter can still be unpaired once its profile is gone. */
  readonly key: string;
  /** Of the last SYM exchange under that key. */
  readonly counter: number;
  /** PEM. Both are missing until pairing has succeeded. */
  readonly meterCertificate?: string;
  readonly gatewayCertificate?: string;
}

export type WiredEvent =
  | 'paired'
  | 'unpaired'
  | 'unpairingFailed'
  | 'certificateRenewed'
  | 'channelOpened'
  | 'channelClosed'
  | 'meterFailing'
  | 'meterBack'
  | 'registerRefused'
  | 'timeDecremented';

/** What the code for one meter needs of the gateway around it. */
export interface WiredHost {
  readonly scope: Scope;
  readonly bus: BusKeeper;
  readonly clientId: Buffer;
  readonly pairings: {
    get(meterId: string): PairingRecord | undefined;
    set(meterId: string, record: PairingRecord): void;
    delete(meterId: string): void;
  };
  /** The certificate that the gateway shows on the LMN, in PEM. */
  gatewayCertificate(): string;
  /** Runs TLS as the client over `stream`, and accepts no certificate but the one given. */
  secure(stream: Duplex, meterId: string, certificate: string): Promise<Duplex>;
  accept(record: MeterRecord): void;
  report(event: WiredEvent, meterId: string, text: string): void;
}
