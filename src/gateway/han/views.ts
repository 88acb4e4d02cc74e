import type { MeterRecord } from '../../base/reading.ts';
import { MINUTE } from '../../base/time.ts';
import type { Certificate } from '../../pki/certificate.ts';
import type { GatewayStatus } from '../../protocol/management/device.ts';
import type { LogRecord } from '../audit/log-record.ts';
import type { LogQuery } from '../audit/logbook.ts';
import type { UsagePoint } from '../metering/consumer-data.ts';
import type { RunningFirmware } from '../system/firmware/running.ts';

// All that a route can reach. No method takes a user, so no request can name another one (FDP_ACF.1.2).

export const SELF_TEST_PAUSE: number = 10 * MINUTE;

/** What consumers and technicians both see. */
export interface DeviceView {
  readonly gatewayId: string;
  now(): number;
  status(): Pick<GatewayStatus, 'state' | 'causes' | 'timeValid'>;
  firmware(): Pick<RunningFirmware, 'version' | 'hash' | 'components'>;
  /** The result goes to the log. Refuses with 403 while a test runs and for 10 minutes after its start. */
  startSelfTest(): void;
  /** The last one that was started at the HAN. */
  lastSelfTest(): RequestedTest | undefined;
  /** The system log for a technician; for a consumer, their own. */
  log(query: LogQuery): LogRecord[];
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

export interface RequestedTest {
  readonly startedAt: number;
  /** Missing while it runs. */
  readonly passed?: boolean;
}

export interface GatewayCertificates {
  readonly han: Certificate;
  readonly signature: Certificate;
  /** The issuer of `signature`. */
  readonly subCa: Certificate;
}

export interface InterfaceState {
  readonly name: string;
  readonly up: boolean;
  readonly lastContact?: number;
}

/** As syslog counts: 2 critical, 3 error, 4 warning, 6 information. */
export function severityOf({ level }: LogRecord): 2 | 3 | 4 | 6 {
  return ({ fatal: 2, error: 3, warning: 4, info: 6 } as const)[level];
}
