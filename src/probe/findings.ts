import { Rejection } from '../base/rejection.ts';
import type { LogEntry } from '../protocol/management/logs.ts';
import type { Finding } from './steps.ts';

/** Met if each of `findings` is. */
export function all(...findings: readonly Finding[]): Finding {
  return {
    met: findings.length > 0 && findings.every(({ met }) => met),
    got: findings.map(({ got }) => got).join('; '),
    exhibits: Object.assign({}, ...findings.map(({ exhibits }) => exhibits)),
    records: findings.flatMap(({ records = [] }) => records),
  };
}

/** Compares as JSON. `what` completes "… is 5", or for a truth "…: yes". */
export function equal(what: string, found: unknown, wanted: unknown): Finding {
  const got = typeof found === 'boolean' ? `${what}: ${found ? 'yes' : 'no'}` : `${what} is ${spelled(found)}`;
  return { met: spelled(found) === spelled(wanted), got };
}

/** Met if `records` has one of this type, with a message that matches. */
export function logged(records: readonly LogEntry[], type: string, message = /./): Finding {
  const found = records.filter((record) => record.event_type === type && message.test(record.message));
  if (found.length > 0) return { met: true, got: `${type} is on record`, records: found };
  const matching = message.source === '.' ? '' : ` that matches ${message}`;
  return { met: false, got: `no record of ${type}${matching}`, records };
}

export function notLogged(records: readonly LogEntry[], type: string, message = /./): Finding {
  const finding = logged(records, type, message);
  return finding.met ? { ...finding, met: false } : { met: true, got: finding.got };
}

/** For the outcome of `Rig.attempt`. */
export function refused(outcome: unknown, code: string | RegExp): Finding {
  const found = outcome instanceof Rejection ? outcome.code : undefined;
  const met = found !== undefined && (typeof code === 'string' ? found === code : code.test(found));
  return { ...performed(outcome), met };
}

export function performed(outcome: unknown): Finding {
  if (outcome instanceof Rejection) return { met: false, got: `the refusal "${outcome.describe()}"` };
  return { met: true, got: 'the command was performed', exhibits: { answer: spelled(outcome) } };
}

/** Adds bytes or text to a finding. */
export function showing(finding: Finding, exhibits: Finding['exhibits']): Finding {
  return { ...finding, exhibits: { ...exhibits, ...finding.exhibits } };
}

function spelled(value: unknown): string {
  if (typeof value === 'string' || typeof value === 'bigint') return String(value);
  return JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item)) ?? 'missing';
}
