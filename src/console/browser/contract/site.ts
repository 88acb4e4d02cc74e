import type { BenchView, MeterView } from './bench.ts';
import type { Inspection, MessageSummary } from './messages.ts';

export type Speed = 'real' | 'max' | 'paused' | number;

export interface Notice {
  readonly id: number;
  readonly at: number;
  readonly party: string;
  readonly text: string;
  readonly refusal: boolean;
}

export interface Snapshot {
  /** Changes when another lab takes this place. */
  readonly key: string;
  readonly site: string;
  readonly gatewayId: string;
  /** For `--dir`. */
  readonly directory: string;
  readonly without: readonly string[];
  readonly now: number;
  readonly speed: Speed;
  readonly jumpingTo?: number;
  readonly bench: BenchView;
  /** The first few, of `meterCount`. */
  readonly meters: readonly MeterView[];
  readonly meterCount: number;
  readonly han: readonly ('consumer' | 'technician' | 'cls' | 'devices')[];
  /** The links with an open connection. */
  readonly open: readonly string[];
  /** Newest first. */
  readonly messages: readonly MessageSummary[];
  /** Each pictured meter's latest telegram whose fate is known. In a fast lab those in `messages` are all newer. */
  readonly judged: readonly MessageSummary[];
  readonly notices: readonly Notice[];
  readonly followingLog: boolean;
  readonly reports: number;
  readonly alarms: number;
}

export interface SiteCalls {
  'site.snapshot'(): Snapshot;
  'site.speed'(input: { speed: Speed }): void;
  'site.advance'(input: { duration: string }): void;
  'site.follow-log'(input: { on: boolean }): void;
  'site.messages'(input: { on?: string; refused?: boolean; search?: string }): readonly MessageSummary[];
  'site.inspect'(input: { id: number }): Inspection;
  'site.logins'(): {
    readonly portal: string;
    readonly technician?: string;
    readonly consumers: readonly { readonly id: string; readonly username: string; readonly password: string }[];
  };
}
