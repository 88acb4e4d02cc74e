import type { MeterRecord } from '../../base/reading.ts';
import { MINUTE } from '../../base/time.ts';
import type { Certificate } from '../../pki/certificate.ts';
import type { GatewayStatus } from '../../protocol/management/device.ts';
import type { LogEntry } from '../../protocol/management/logs.ts';
import type { UsagePoint } from '../metering/consumer-data.ts';

// All that a route can reach. No method takes a user, so no request can name another one (FDP_ACF.1.2).

export const SELF_TEST_PAUSE: number = 10 * MINUTE;

/** What consumers and technicians both see. */
export interface DeviceView {
  readonly gatewayId: string;
  now(): number;
  status(): Pick<GatewayStatus, 'state' | 'causes' | 'timeValid'>;
  firmware(): Firmware;
  /** The result goes to the log. Refuses with 403 while a test runs and for 10 minutes after its start. */
  startSelfTest(): void;
  /** The last one that was started at the HAN. It has no `passed` while it runs. */
  lastSelfTest(): { readonly startedAt: number; readonly passed?: boolean } | undefined;
  /** The system log for a technician; for a consumer, their own. */
  log(query: LogQuery): HanLogEntry[];
}

export interface ConsumerView extends DeviceView {
  readonly consumerId: string;
  readonly username: string;
  usagePoints(): UsagePoint[];
  latestRecords(): MeterRecord[];
  certificates(): GatewayCertificates;
  /** CMS SignedData under the gateway's signature key. */
  sign(document: string): Promise<Buffer>;
}

export interface TechnicianView extends DeviceView {
  readonly technicianId: string;
  interfaces(): InterfaceState[];
}

export interface Firmware {
  readonly version: string;
  /** SHA-256 in hex. */
  readonly hash: string;
  readonly components: readonly { readonly name: string; readonly version: string; readonly hash: string }[];
}

export interface GatewayCertificates {
  readonly han: Certificate;
  /** The factory seal certificate comes first. */
  readonly wan: readonly { readonly signature: Certificate; readonly subCa: Certificate }[];
}

export interface InterfaceState {
  readonly name: string;
  readonly up: boolean;
  readonly detail?: string;
}

export interface LogQuery {
  /** Inclusive. */
  readonly fromTime?: number;
  /** Exclusive. */
  readonly toTime?: number;
  /** The record number to start at, in the direction of reading. */
  readonly fromIndex?: number;
  readonly count: number;
  readonly newestFirst?: boolean;
}

export interface HanLogEntry extends LogEntry {
  readonly germanMessage: string;
  readonly eventId: number;
}

/** As syslog counts: 2 critical, 3 error, 4 warning, 6 information. */
export function severityOf({ level }: LogEntry): 2 | 3 | 4 | 6 {
  return ({ F: 2, E: 3, W: 4 } as const)[level.charAt(0).toUpperCase()] ?? 6;
}
