import type { AuditEvent } from '../../audit/event.ts';
import type { Context } from '../../context.ts';
import type { BusTls } from '../../network/bus-tls.ts';
import type { Table } from '../../store/store.ts';
import type { BusKeeper } from './bus-keeper.ts';

/** What the gateway keeps of a meter across restarts. */
export interface PairingRecord {
  /** Tells which key it was made under, without giving the key away. */
  readonly keyCheck: string;
  /** Of the last SYM exchange. */
  readonly counter: number;
  /** PEM. Both are missing until pairing has succeeded. */
  readonly meterCertificate?: string;
  readonly gatewayCertificate?: string;
}

/** What the code for each meter shares. */
export interface WiredHost extends Context {
  readonly bus: BusKeeper;
  readonly tls: BusTls;
  readonly pairings: Table<PairingRecord>;
  /** Audits an event about one meter. */
  report(event: AuditEvent, meterId: string, text: string, cause?: string): void;
}
