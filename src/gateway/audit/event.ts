import { DAY, MINUTE } from '../../base/time.ts';

export type LogName = 'system' | 'consumer' | 'calibration';

/** A kind of event. Each feature declares its own in `events/`, from which `logs-schema/events/` is generated. */
export interface AuditEvent {
  /** Stable, such as `wmbus.replay`; it is the record's `event_type`. */
  readonly type: string;
  readonly logs: readonly LogName[];
  readonly level: 'info' | 'warning' | 'error' | 'fatal';
  readonly outcome: 'success' | 'failure';
  /** The requirements that ask for it. */
  readonly sfr: readonly string[];
  readonly summary: string;
  /** Whether the administrator is told at once (FAU_ARP.1). Only the system and calibration logs can be sent. */
  readonly alarm?: boolean;
  /** For what outsiders can cause at will, or what happens all day. */
  readonly repeats?: Repeats;
}

/** Of like events, the first `burst` in a `window` get a record each, and the rest are counted into one. */
export interface Repeats {
  readonly burst: number;
  readonly window: number;
}

export const FLOOD: Repeats = { burst: 10, window: 15 * MINUTE };
export const ROUTINE: Repeats = { burst: 1, window: DAY };

export interface EventDetails {
  /** One sentence. No secret, and no consumption unless the event goes to the consumer log alone. */
  readonly message: string;
  /** The same in German, for the consumer log. */
  readonly german?: string;
  /** Who caused it (FAU_GEN.2). Default: the gateway. */
  readonly subject?: string;
  /** Whose consumer log it goes to. Without one, it goes to none. */
  readonly consumers?: readonly (string | undefined)[];
  readonly destination?: string;
  /** Written to the consumer log only: profiles and values. */
  readonly evidence?: string;
  /** Events are alike if their type, subject, destination and this agree. Pass a refusal's code. */
  readonly cause?: string;
}
