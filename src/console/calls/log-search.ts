import { z } from 'zod';
import { formatInstant, parseDuration } from '../../base/time.ts';
import type { Lab } from '../../lab/lab.ts';
import { LONGEST_LOG_PAGE, type LogEntry, READ_LOG } from '../../protocol/management/logs.ts';
import { duration } from '../../protocol/profiles/fields.ts';
import type { AdminCalls } from '../browser/contract/admin.ts';

const RECORDS_SHOWN = 300;
const LEVELS = ['info', 'warning', 'error', 'fatal'] as const;

export const logFilter = z.object({
  log: z.enum(['system', 'calibration', 'consumer']),
  /** How far back, by the gateway's clock. */
  within: duration('1s', '10y').optional(),
  level: z.enum(LEVELS).default('info'),
  failures: z.boolean().default(false),
  search: z.string().max(200).default(''),
});

/** Reads a log page by page, and keeps the newest records that match. */
export async function searchLog(
  lab: Lab,
  { log, within, level, failures, search }: z.output<typeof logFilter>,
): Promise<ReturnType<AdminCalls['admin.log']>> {
  const fromTime = within && formatInstant(Date.parse(lab.bench.status().time) - parseDuration(within));
  const levels: readonly string[] = LEVELS.slice(LEVELS.indexOf(level));
  const wanted = search.trim().toLowerCase();
  const matches = (record: LogEntry): boolean =>
    levels.includes(record.level) &&
    (!failures || record.outcome === 'failure') &&
    `${record.event_type} ${record.subject_identity} ${record.message}`.toLowerCase().includes(wanted);
  const found = { records: [] as LogEntry[], matching: 0, read: 0 };
  for (let fromIndex: number | undefined = 0; fromIndex !== undefined; ) {
    const page: { records: LogEntry[]; next?: number } = await lab.call(READ_LOG[log], {
      fromIndex,
      fromTime,
      count: LONGEST_LOG_PAGE,
    });
    const matching = page.records.filter(matches).reverse();
    found.records = [...matching, ...found.records].slice(0, RECORDS_SHOWN);
    found.matching += matching.length;
    found.read += page.records.length;
    fromIndex = page.next;
  }
  return found;
}
