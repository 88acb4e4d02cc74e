import { DAY, formatDuration, HOUR } from '../../base/time.ts';
import type { EventDetails } from '../audit/event.ts';
import { VIOLATION } from '../audit/events/system.ts';
import type { Part } from '../context.ts';

interface Rule {
  /** The interface concerned, which is the alarm's subject. */
  readonly on: string;
  readonly what: string;
  readonly matches: (type: string, details: EventDetails) => boolean;
  readonly threshold: number;
  readonly window: number;
}

const ofType =
  (...types: string[]): Rule['matches'] =>
  (type) =>
    types.includes(type);

const replays = (on: string, matches: Rule['matches']): Rule => ({
  on,
  what: 'replays',
  matches,
  threshold: 5,
  window: HOUR,
});

/** FAU_SAA.1.2/SYS. Its remaining rule, a restarted process, has no threshold: `part.restarted` is itself an alarm. */
const RULES: readonly Rule[] = [
  { on: 'IF_GW_CON', what: 'blockings', matches: ofType('han.blocked'), threshold: 3, window: DAY },
  { on: 'IF_GW_WAN', what: 'incorrect wake-up calls', matches: ofType('wakeup.refused'), threshold: 5, window: HOUR },
  replays('IF_GW_MTR', ofType('wmbus.replay', 'wired.replay')),
  replays('IF_GW_CON', ofType('han.replay')),
  replays('IF_GW_WAN', (_type, { cause = '' }) => /^(command|wakeup)\.replay/.test(cause)),
];

/** Adds up audited events, and raises at most one alarm for each rule in its window. */
export const violations: Part = {
  name: 'violation-analysis',
  essential: true,
  start({ audit, hardware: { clock }, on }) {
    const tallies = RULES.map((rule) => ({ rule, seen: [] as number[], quietUntil: Number.NEGATIVE_INFINITY }));
    on(audit.occurred, ({ event, details }) => {
      if (event.outcome === 'success') return;
      const now = clock.now();
      for (const tally of tallies) {
        const { on: subject, what, matches, threshold, window } = tally.rule;
        if (now < tally.quietUntil || !matches(event.type, details)) continue;
        tally.seen = [...tally.seen.filter((instant) => instant > now - window), now];
        if (tally.seen.length < threshold) continue;
        tally.quietUntil = now + window;
        const message = `${threshold} ${what} on ${subject} within ${formatDuration(window)}, the last: ${details.message}`;
        audit.record(VIOLATION, { subject, message });
      }
    });
  },
};
