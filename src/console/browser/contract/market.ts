import type { ReportSummary } from '../../../peers/emt/report-summary.ts';
import type { Values } from './common.ts';

export type ReportView = Omit<ReportSummary, 'latest'>;

export interface SeriesName {
  readonly key: string;
  readonly profile: string;
  readonly owner: string;
  readonly obis: string;
  readonly unit: string;
}

export interface MarketCalls {
  'emt.inbox'(): { readonly reports: readonly ReportView[]; readonly series: readonly SeriesName[] };
  'emt.series'(input: { key: string }): { readonly times: readonly number[]; readonly values: readonly number[] };
  'emt.read'(input: { profile: string }): ReportView;
  'emt.order'(input: Values): { readonly connected: boolean; importLimit?: number; exportLimit?: number };
}
