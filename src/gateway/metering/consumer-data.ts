import type { MeterRecord } from '../../base/reading.ts';
import type { ListedValue, ValueList } from '../../protocol/billing-xml/value-list.ts';
import type { Dialect } from '../../protocol/csv/write.ts';
import type { EvaluationProfile } from '../../protocol/profiles/evaluation.ts';
import type { Service } from '../services.ts';
import type { Period } from './engine/outcome.ts';

export const CONSUMER_DATA: Service<ConsumerData> = { name: 'metering' };

/** What metering shows at the HAN. Every question names the consumer, and is answered from that consumer's data only. */
export interface ConsumerData {
  usagePoints(consumer: string): UsagePoint[];
  /** The newest record of each of the consumer's meters, with transformer factors applied. */
  latestRecords(consumer: string): MeterRecord[];
}

/** Original values; registers at the end of each billing period; at each change of stage; both at the start of each day. */
export type Database = 'origin' | 'derived' | 'calculated' | 'daily';

/** One evaluation profile as it was in force. A profile whose rules were replaced leaves an archived usage point. */
export interface UsagePoint {
  /** The profile's id; with `-r2`, `-r3`, … after a replacement. */
  readonly id: string;
  readonly profile: EvaluationProfile;
  readonly state: 'ready' | 'running' | 'archive';
  readonly from: number;
  readonly to: number | undefined;
  readonly meters: readonly string[];
  readonly databases: readonly Database[];
  /** Oldest first. The running one has no `to`. */
  billingPeriods(): { readonly from: number; readonly to?: number }[];
  /** The values with `from` < target time <= `to`, oldest first. All values of a list have one scaler and a target time. */
  values(database: Database, period: Period): ValueList[];
  /** One list for each channel, with its newest value; for `derived` and `calculated`, the running registers. */
  latest(database: Database): ValueList[];
  /** The reports that were delivered with `from` < time <= `to`, oldest first. */
  deliveries(period: Period): Delivery[];
  /** The next `count` send times. Reports on a trigger or on demand cannot be foreseen. */
  plannedDeliveries(count: number): number[];
  /** The inner signature of one value (FCO_NRO.2): ECDSA with SHA-256, r then s, over `signedText`. */
  sign(list: Omit<ValueList, 'values'>, value: ListedValue): Promise<Buffer>;
  /** A period as the report that a recipient would get, with inner signatures and without a pseudonym. */
  signedReport(period: Period): Promise<string>;
  /** VDE-AR-E 2418-6. Without a period, everything that is kept. */
  exportXml(period?: Period): string;
  exportCsv(period?: Period, dialect?: Dialect): string;
}

export interface Delivery {
  readonly reportId: string;
  readonly time: number;
  readonly recipient: string;
  readonly period: Period;
  readonly valueCount: number;
}
