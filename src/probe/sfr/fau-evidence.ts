import { MINUTE } from '../../base/time.ts';
import { readStatus } from '../../protocol/management/device.ts';
import type { LogEntry } from '../../protocol/management/logs.ts';
import { asConsumer, type ConsumerRecord, type HanClient, jsonOf } from '../actors/han.ts';
import type { Rig } from '../rig.ts';
import { LAB_START } from '../site.ts';
import type { Finding } from '../steps.ts';

// How the probes of the logs read them, and what they look for.

const ENTITIES: Readonly<Record<string, string>> = { quot: '"', amp: '&', lt: '<', gt: '>' };

/** The newest page of the portal's log, one line of text for each record. Only the portal shows profiles and values. */
export async function portalLog(client: HanClient): Promise<string[]> {
  const { text } = await client.send('/log', { headers: { 'accept-language': 'en' } });
  const decoded = (_entity: string, name: string): string =>
    ENTITIES[name] ?? String.fromCodePoint(Number(name.slice(1)));
  return [...text.matchAll(/<tr>(.*?)<\/tr>/gs)].slice(1).map(([, row = '']) =>
    row
      .replace(/<[^>]*>/g, ' ')
      .replace(/&(quot|amp|lt|gt|#\d+);/g, decoded)
      .replace(/\s+/g, ' ')
      .trim(),
  );
}

/** Met if one of the portal's lines has all of `parts`. */
export function entered(lines: readonly string[], ...parts: string[]): Finding {
  const entry = lines.find((line) => parts.every((part) => line.includes(part)));
  const got = `${entry ? 'an' : 'no'} entry with ${parts.join(' and ')}`;
  return { met: entry !== undefined, got, exhibits: entry ? { entry } : { log: lines.join('\n') } };
}

export async function technicianLog(technician: HanClient): Promise<LogEntry[]> {
  return jsonOf<{ records: LogEntry[] }>(await technician.send('/smgw/srv/log?count=1500')).records;
}

/** Anna's log, in the form of the other two. */
export async function annasLog(lab: Rig): Promise<LogEntry[]> {
  const outcomes: Readonly<Record<string, string>> = { 0: 'success', 1: 'failure' };
  const asEntry = (record: ConsumerRecord): LogEntry => ({
    record_number: Number(record.index),
    datetime: record.time,
    level: 'info',
    event_type: record['event-id'],
    subject_identity: record['subject-identity'],
    outcome: outcomes[record.outcome] as LogEntry['outcome'],
    message: record.message,
  });
  return (await asConsumer(lab).consumerLog()).map(asEntry);
}

/** Met if the records count from 1 without a gap, and each has the fields of ST table 6.4. */
export function complete(lab: Rig, records: readonly LogEntry[]): Finding {
  const sound = (record: LogEntry, index: number): boolean =>
    record.record_number === index + 1 &&
    record.datetime.endsWith('Z') &&
    Date.parse(record.datetime) >= LAB_START &&
    Date.parse(record.datetime) <= lab.clock.now() + MINUTE &&
    ['success', 'failure'].includes(record.outcome) &&
    [record.event_type, record.subject_identity, record.message].every(Boolean);
  const faulty = records.filter((record, index) => !sound(record, index));
  return {
    met: records.length > 0 && faulty.length === 0,
    got: `${records.length} records, ${faulty.length} of them out of sequence or incomplete`,
    records: faulty.length > 0 ? faulty : records,
  };
}

/** Met if `later` begins with every record of `earlier`, unchanged. */
export function preserved(earlier: readonly LogEntry[], later: readonly LogEntry[]): Finding {
  const lost = earlier.filter((record, index) => JSON.stringify(record) !== JSON.stringify(later[index]));
  return {
    met: earlier.length > 0 && lost.length === 0,
    got: `${earlier.length - lost.length} of ${earlier.length} earlier records, unchanged`,
    records: lost,
  };
}

/** Met if `text` has none of `words`, in any letter case. */
export function lacking(what: string, text: string, ...words: string[]): Finding {
  const found = words.filter((word) => text.toLowerCase().includes(word.toLowerCase()));
  const got = found.length > 0 ? `${what} has ${found.join(', ')}` : `${what} has no ${words.join(', ')}`;
  return { met: found.length === 0, got, exhibits: { [what]: text } };
}

export function having(what: string, text: string, ...words: string[]): Finding {
  const missing = words.filter((word) => !text.toLowerCase().includes(word.toLowerCase()));
  const got = missing.length > 0 ? `${what} has no ${missing.join(', ')}` : `${what} has ${words.join(', ')}`;
  return { met: missing.length === 0, got, exhibits: { [what]: text } };
}

/** As the gateway tells its administrator. */
export async function inState(lab: Rig, state: 'operational' | 'secure', ...causes: string[]): Promise<Finding> {
  const status = await lab.call(readStatus, {});
  const got = `the gateway is ${status.state}${status.causes.length > 0 ? ` (${status.causes.join(', ')})` : ''}`;
  return { met: status.state === state && status.causes.join() === causes.join(), got };
}

/** Met if the administrator has got this alarm. */
export function alarmed(lab: Rig, type: string, message = /./): Finding {
  const records = lab.alarms().filter((record) => record.event_type === type && message.test(record.message));
  return {
    met: records.length > 0,
    got: `the administrator has ${records.length > 0 ? 'the' : 'no'} alarm ${type}`,
    records,
  };
}

export function unalarmed(lab: Rig, type: string, message = /./): Finding {
  const finding = alarmed(lab, type, message);
  return { ...finding, met: !finding.met };
}

export function newestOf(records: readonly LogEntry[], type: string): LogEntry | undefined {
  return records.findLast((record) => record.event_type === type);
}
