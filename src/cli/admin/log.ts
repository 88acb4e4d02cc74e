import { Argument, type Command } from 'commander';
import { formatInstant, parseInstant } from '../../base/time.ts';
import { LONGEST_LOG_PAGE, type LogEntry, READ_LOG } from '../../protocol/management/logs.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples, parsedBy, wholeNumber } from '../options.ts';

interface LogOptions {
  readonly from?: string;
  readonly to?: string;
  readonly first?: number;
  readonly count?: number;
  readonly type?: readonly string[];
  readonly failures?: boolean;
}

export function define(admin: Command, session: AdminSession): void {
  const time = parsedBy((text) => formatInstant(parseInstant(text)));
  admin
    .command('log')
    .description('read a log, oldest record first')
    .addArgument(new Argument('<log>', 'the gateway refuses to show the consumer log').choices(Object.keys(READ_LOG)))
    .option('--from <time>', 'records at or after this time', time)
    .option('--to <time>', 'records before this time', time)
    .option('--first <number>', 'start at this record number', wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option('--count <number>', 'stop after this many records', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .option('--type <types...>', 'only these event types, or families of them such as wmbus or profile')
    .option('--failures', 'only what went wrong')
    .addHelpText(
      'after',
      examples(
        'smgw admin log system --from 2026-03-29',
        'smgw admin log system --failures',
        'smgw admin log calibration --json',
      ),
    )
    .action(async (log: keyof typeof READ_LOG, { from: fromTime, to: toTime, first, count, ...filter }: LogOptions) => {
      let wanted = count ?? Number.POSITIVE_INFINITY;
      for (let fromIndex: number | undefined = first ?? 0; fromIndex !== undefined && wanted > 0; ) {
        const page: { records: LogEntry[]; next?: number } = await session.call(READ_LOG[log], {
          fromIndex,
          fromTime,
          toTime,
          count: filter.type || filter.failures ? LONGEST_LOG_PAGE : Math.min(wanted, LONGEST_LOG_PAGE),
        });
        const records = page.records.filter((record) => passes(record, filter)).slice(0, wanted);
        for (const record of records) session.show(record, describeRecord(record));
        wanted -= records.length;
        fromIndex = page.next;
      }
    });
}

function passes({ event_type, outcome }: LogEntry, { type, failures }: LogOptions): boolean {
  if (failures && outcome !== 'failure') return false;
  return type?.some((family) => `${event_type}.`.startsWith(`${family.toLowerCase()}.`)) ?? true;
}

function describeRecord({ record_number, datetime, level, event_type, outcome, message }: LogEntry): string {
  const failed = outcome === 'failure' ? ' (failure)' : '';
  return `${String(record_number).padStart(6)}  ${datetime}  ${level.padEnd(7)}  ${event_type}${failed}: ${message}`;
}
