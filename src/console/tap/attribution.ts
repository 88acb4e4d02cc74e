import { floorTo, SECOND } from '../../base/time.ts';
import type { LogLine } from '../browser/contract/common.ts';
import type { Message } from './message.ts';

// A log record names no message, so the two are matched by time, kind of event and subject.

const RECORDS_PER_MESSAGE = 12;

/** The events that a link's data can cause. */
const CONSEQUENCES: Readonly<Record<string, RegExp>> = {
  wmbus: /^wmbus\.(accepted|refused|replay|foreign)/,
  wakeup: /^wakeup\./,
  hdlc: /^(wired\.|meter\.)/,
  management: /^(access|command|profile|keys|firmware|self-test|tariff|administrator)\./,
  adminService: /^(firmware|delivery)\./,
  ntp: /^time\./,
  infoReport: /^(report|delivery)\./,
  consumer: /^(han|access)\./,
  technician: /^(han|access)\./,
  socks: /^cls\./,
  clsWan: /^cls\./,
  devices: /^(han-device|firmware)\./,
};

interface Dated {
  readonly record: LogLine;
  readonly from: number;
  readonly to: number;
}

/** Gives each message the records that it caused. `messages` are oldest first. */
export function attribute(messages: readonly Message[], log: readonly LogLine[], claimed: WeakSet<LogLine>): void {
  const dated = log.map(date);
  const byLink = new Map<string, Dated[]>();
  for (const message of messages) {
    const { name } = message.link;
    const about = byLink.get(name) ?? dated.filter(({ record }) => concerns(name, record));
    byLink.set(name, about);
    const start = floorTo(message.gatewayTime, SECOND);
    // At real speed the gateway writes a moment after the tap has seen the bytes.
    const end = message.gatewayTime + (message.endedAt - message.at) + SECOND / 4;
    const candidates = about.filter(
      ({ record, from, to }) => record.record_number > message.logMark && from <= end && to >= start,
    );
    const records = candidates.map(({ record }) => record).filter((record) => fits(message, record));
    message.records = ['wmbus', 'wakeup'].includes(name) ? verdict(records, claimed) : alongside(records);
    message.summary = undefined;
  }
}

/** A record that counts repeats covers the time since its window opened. */
function date(record: LogLine): Dated {
  const to = Date.parse(record.datetime);
  const since = record.count === undefined ? undefined : /since (\S+),/.exec(record.message)?.[1];
  return { record, from: since ? Date.parse(since) : to, to };
}

function concerns(link: string, { event_type, message }: LogLine): boolean {
  if (/^(flow|channel)\./.test(event_type)) return link !== 'wmbus' && new RegExp(`(^|: )${link}:`).test(message);
  if (event_type.startsWith('access.') && message.includes('wake-up')) return false;
  return CONSEQUENCES[link]?.test(event_type) ?? false;
}

function fits({ link, peer, phase }: Message, { event_type, subject_identity: subject }: LogLine): boolean {
  if (link.name === 'wmbus') return subject === peer || subject === 'an unknown sender';
  if (link.net === 'lmn' || link.name === 'socks') return true;
  if (/^(flow|channel)\./.test(event_type)) return phase === 'handshake';
  // The console's own readings of the log are no consequence of anything on show.
  return phase === 'data' && (link.name === 'technician' || !subject.includes('technician'));
}

/** A telegram or a wake-up has one fate: its own record, or else the next count that takes it in. */
function verdict(records: readonly LogLine[], claimed: WeakSet<LogLine>): LogLine[] {
  const own = records.find((record) => record.count === undefined && !claimed.has(record));
  if (own) claimed.add(own);
  if (own) return [own];
  const counts = records.filter(({ count }) => count !== undefined);
  return counts.filter(
    ({ event_type }, index) => counts.findIndex((other) => other.event_type === event_type) === index,
  );
}

/** Counts of routine successes still show the policy's decision. A count of failures may be of other messages. */
function alongside(records: readonly LogLine[]): LogLine[] {
  const own = records.filter(({ count }) => count === undefined);
  const counted = records.filter(
    (record) =>
      record.outcome === 'success' &&
      /^(flow|channel)\./.test(record.event_type) &&
      record === records.find(({ event_type }) => event_type === record.event_type) &&
      !own.some(({ event_type }) => event_type === record.event_type),
  );
  return [...counted, ...own].slice(0, RECORDS_PER_MESSAGE);
}
