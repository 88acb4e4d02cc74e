export type Wording = { readonly en: string; readonly de: string };

export interface Refusal {
  readonly code: string;
  readonly message: string;
  readonly position?: { readonly line?: number; readonly column?: number; readonly field?: string };
}

export interface LogLine {
  readonly record_number: number;
  readonly datetime: string;
  readonly level: string;
  readonly event_type: string;
  readonly subject_identity: string;
  readonly outcome: 'success' | 'failure';
  readonly message: string;
  readonly count?: number;
}

export type Values = Readonly<Record<string, unknown>>;

export type Id = { readonly id: string };
