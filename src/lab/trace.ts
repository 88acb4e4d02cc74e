import type { Happening } from '../base/happening.ts';
import type { Written } from '../gateway/audit/audit.ts';

/** A record of the gateway's system log, as one of the lab's lines. */
export function asHappening({ record }: Written): Omit<Happening, 'at'> {
  const tone = record.outcome === 'failure' ? 'refusal' : 'detail';
  return { party: 'gateway', kind: record.event_type, text: record.message, tone };
}
