import type { Obis } from '../../base/obis.ts';

/** The body of an INFO-REPORT. Instants are Unix milliseconds. */
export interface Report {
  /** Stays the same when a report is delivered again. It may hold any text: make it safe before naming a file by it. */
  readonly id: string;
  /** The gateway's id, or a pseudonym. */
  readonly sender: string;
  /** The evaluation profile that produced the report. */
  readonly profileId: string;
  readonly taf: number;
  readonly meteringPoint?: string;
  readonly period: { readonly from: number; readonly to: number };
  readonly channels: readonly ReportChannel[];
  /** Cover traffic (FPR_CON.1.2), which the receiver discards. */
  readonly cover: boolean;
}

export interface ReportChannel {
  /** A meter's id, a pseudonym, or the profile's id for a derived register. */
  readonly owner: string;
  readonly obis: Obis;
  /** A DLMS unit code. */
  readonly unit: number;
  readonly scaler: number;
  readonly entries: readonly ReportEntry[];
}

export interface ReportEntry {
  readonly raw: bigint;
  /** The point on the registration grid that the value stands for. */
  readonly targetTime: number;
  readonly captureTime: number;
  /** The combined status word as 16 hex digits, bit 0 leftmost: `A000000020000000` when all is well. */
  readonly status: string;
  readonly signature?: Uint8Array;
}

/** TR-03109-1 Anlage II: COSEM XML inside CMS. */
export const REPORT_CONTENT_TYPE = 'application/vnd.de-dke-k461-cosem+xml;encap=cms-tr03109';

export const NAMESPACE = {
  profile: 'urn:k461-dke-de:profile_generic-1',
  extension: 'urn:k461-dke-de:extension-1',
  /** What the devices' export format has no place for. */
  report: 'urn:smgw-emulator:report-1',
} as const;

export const REPORT_VERSION = 1;
export const PROFILE_GENERIC_CLASS = 7;
