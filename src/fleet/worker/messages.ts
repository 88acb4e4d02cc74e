import type { Speed } from '../../base/lab-clock.ts';
import type { RejectionJson } from '../../base/rejection.ts';
import type { Triple } from '../../pki/test-pki.ts';
import type { Seat } from '../charter.ts';
import type { Figures } from '../figures.ts';
import type { Plan } from '../plan.ts';
import type { Range } from '../roster.ts';

/** The image of the latest firmware campaign, in the shard's directory. */
export const CAMPAIGN_FILE = 'campaign.fw';

export interface Run {
  readonly plan: Plan;
  readonly speed: Speed;
  /** Without one it runs until it is stopped. */
  readonly end: number | undefined;
}

export interface Assignment {
  readonly directory: string;
  readonly seat: Seat;
  /** From 1. */
  readonly worker: number;
  readonly range: Range;
  /** Without one, the worker only makes its gateways' keys. */
  readonly run: Run | undefined;
}

/** A line of `gateways.jsonl`: what a back end needs to know of a gateway. Addresses appear once it has started. */
export interface Listing {
  readonly id: string;
  readonly meter: string;
  readonly worker?: number;
  readonly fault?: string;
  readonly wakeup?: string;
  readonly consumer?: { readonly url: string; readonly username: string; readonly password: string };
  readonly certificates: Triple<string> & { readonly han: string };
}

export type Order =
  { readonly kind: 'start'; readonly assignment: Assignment } | { readonly kind: 'firmware' | 'stop' };

export type News =
  | { readonly kind: 'idle' | 'ready' }
  | { readonly kind: 'figures'; readonly figures: Partial<Figures> }
  | { readonly kind: 'listed'; readonly listings: readonly Listing[] }
  | { readonly kind: 'trouble'; readonly code: string; readonly text: string }
  | { readonly kind: 'failed'; readonly error: RejectionJson; readonly input: boolean };
