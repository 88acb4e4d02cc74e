// Without imports, so that the console's page can share these types.

export interface LatestValue {
  readonly owner: string;
  readonly obis: string;
  /** Exact decimal text. */
  readonly value: string;
  readonly unit: string;
  readonly time: string;
  readonly status: string;
}

/** A report as plain JSON, with the last entry of each channel. */
export interface ReportSummary {
  readonly id: string;
  readonly sender: string;
  readonly profile: string;
  readonly taf: number;
  readonly from: string;
  readonly to: string;
  readonly values: number;
  readonly latest: readonly LatestValue[];
}
