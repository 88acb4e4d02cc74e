import { z } from 'zod';
import { identifier, instant } from '../profiles/fields.ts';
import { attribute, managementObject, type OperationOf } from './operation.ts';

export const LONGEST_LOG_PAGE = 1500;

const page = z.strictObject({
  /** The lowest record number wanted. */
  fromIndex: z.int().min(0).optional(),
  count: z.int().min(1).max(LONGEST_LOG_PAGE).default(500),
  /** Inclusive. */
  fromTime: instant.optional(),
  /** Exclusive. */
  toTime: instant.optional(),
  /** Whose log, for the consumer log. */
  consumer: identifier.optional(),
});

/** The fields of TR-03109-1 5.3. */
export const logRecord = z.object({
  record_number: z.int(),
  datetime: z.string(),
  level: z.string(),
  event_type: z.string(),
  subject_identity: z.string(),
  outcome: z.enum(['success', 'failure']),
  message: z.string(),
  user_identity: z.string().optional(),
  destination: z.string().optional(),
  evidence: z.string().optional(),
  /** How many like events the record stands for. */
  count: z.int().optional(),
});

export type LogEntry = z.output<typeof logRecord>;

const records = z.object({
  records: z.array(logRecord),
  /** The `fromIndex` of the next page; absent on the last one. */
  next: z.int().optional(),
});

export type ReadLog = OperationOf<typeof page, typeof records>;

const LOGS = managementObject(2);

function readLog(log: string, index: number): ReadLog {
  return {
    name: `${log}-log.read`,
    summary: `One page of the ${log} log, oldest record first`,
    verb: 'GET',
    path: attribute(LOGS, index),
    input: page,
    output: records,
    object: `${log}-log`,
    inSecureState: true,
  };
}

export const readSystemLog: ReadLog = readLog('system', 2);

export const readCalibrationLog: ReadLog = readLog('calibration', 3);

/** It has a place in the tree so that the access policy, and not a missing route, refuses the administrator. */
export const readConsumerLog: ReadLog = readLog('consumer', 4);

export const READ_LOG: Readonly<Record<'system' | 'calibration' | 'consumer', ReadLog>> = {
  system: readSystemLog,
  calibration: readCalibrationLog,
  consumer: readConsumerLog,
};
