import { z } from 'zod';
import { attempt, InputError, Rejection } from '../../base/rejection.ts';
import { formatDuration, formatInstant, parseDuration, parseInstant } from '../../base/time.ts';
import { explain } from '../../protocol/profiles/complaints.ts';
import { aesKey, deviceId, duration, normalisedText } from '../../protocol/profiles/fields.ts';
import { mediumOf } from './medium.ts';

export const FAULTS_OF_BOTH_LINKS = [
  'wrong-key',
  'reversed-key',
  'reversed-id',
  'bad-crc',
  'late',
  'lost',
  'doubled',
  'tampering',
  'fatal-error',
  'rollover',
  'restart',
] as const;

export const WIRELESS_FAULTS = [
  'stuck-counter',
  'reset-counter',
  'crcs-left-in',
  'mode-5',
  'unencrypted',
  'wrong-derivation',
  'wrong-mac-range',
] as const;

export const FAULT_KINDS = [...FAULTS_OF_BOTH_LINKS, ...WIRELESS_FAULTS] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

const moment = normalisedText('a time, or a duration after the start such as 2h', (text) =>
  /^\s*\d{4}-/.test(text) ? formatInstant(parseInstant(text)) : formatDuration(parseDuration(text)),
);

/** The instant that a fault's `from` or `until` names. */
export function momentAfter(start: number, text: string): number {
  return text.endsWith('Z') ? parseInstant(text) : start + parseDuration(text);
}

const faultFields = z.strictObject({
  kind: z.enum(FAULT_KINDS),
  from: moment.optional(),
  until: moment.optional(),
  rate: z.number().gt(0).max(1).optional().describe('the share of frames that bad-crc, late, lost or doubled hits'),
  delay: duration('1ms', '1d').optional().describe('how late a frame is, or how long a restart takes'),
});

/** A fault, or just its kind. */
export const faultSchema = z.preprocess((value) => (typeof value === 'string' ? { kind: value } : value), faultFields);
export type FaultSettings = z.output<typeof faultFields>;

export const LOAD_MODELS = ['household', 'business', 'constant', 'empty'] as const;
export const LOAD_UNITS = ['W', 'kW', 'Wh', 'kWh', 'l', 'm3'] as const;

const modelLoad = z.strictObject({
  model: z.enum(LOAD_MODELS).default('household'),
  annual: z.number().positive().max(1e7).optional().describe('kWh or m³ in a year'),
  pv: z.number().positive().max(1000).optional().describe('the peak power of a solar plant, in kW'),
});

const csvLoad = z.strictObject({
  csv: z.string().min(1).describe('a table with a time and a value in each row'),
  column: z.string().min(1).optional().describe('the heading of the values'),
  unit: z.enum(LOAD_UNITS).optional().describe('where the heading names none'),
  values: z.enum(['amount', 'register']).optional().describe('the amount of each interval, or a rising register'),
  stamps: z.enum(['start', 'end']).optional().describe('which end of its interval a time names'),
  zone: z.enum(['berlin', 'cet', 'utc']).optional().describe('for times that name none; cet is winter time all year'),
  decimal: z.enum([',', '.']).optional().describe('the decimal mark, where the file leaves it open'),
});

/** Checks a load as the kind that was meant, since a union would also complain in the name of the other. */
const anyLoad = z.preprocess(
  (value, context) => {
    const load = typeof value === 'string' ? { model: value } : value;
    const meant = typeof load === 'object' && load !== null && 'csv' in load ? csvLoad : modelLoad;
    for (const issue of meant.safeParse(load, { error: explain }).error?.issues ?? []) {
      // An issue of unknown fields would not keep the union from running.
      const unknown = issue.code === 'unrecognized_keys';
      context.addIssue(
        unknown ? { code: 'custom', message: issue.message, path: issue.keys.slice(0, 1) } : { ...issue },
      );
    }
    return load;
  },
  z.union([modelLoad, csvLoad]),
);

export type ModelLoadSettings = z.output<typeof modelLoad>;
export type CsvLoadSettings = z.output<typeof csvLoad>;

/** One simulated meter, as a site file describes it. */
export const meterSchema = z
  .strictObject({
    id: deviceId,
    link: z.enum(['wmbus', 'hdlc']),
    key: aesKey,
    interval: duration('1s', '1d').default('15m').describe('the time between the telegrams of a wireless meter'),
    firmware: z
      .string()
      .regex(/^[\w.+-]{1,20}$/, 'expected a version such as "1.0.0"')
      .default('1.0.0'),
    load: anyLoad.default({ model: 'household' }),
    faults: z.array(faultSchema).max(32).default([]),
  })
  .superRefine(({ id, link, load, faults }, context) => {
    const refuse = (message: string, ...path: (string | number)[]): void =>
      context.addIssue({ code: 'custom', message, path });
    const medium = mediumOf(id);
    if (!medium) refuse(`the first digit names the medium: 1 electricity, 6 heat, 7 gas, 8 water or 9 hot water`, 'id');
    if ('pv' in load && medium?.name !== 'electricity')
      refuse('only an electricity meter can have a solar plant', 'load', 'pv');
    for (const [index, fault] of faults.entries()) {
      const result = attempt(() => checkFault(fault, link));
      if (result instanceof Rejection) refuse(result.message, 'faults', index);
    }
  });

export type MeterSettings = z.output<typeof meterSchema>;

const TAKERS: Readonly<Record<'rate' | 'delay', readonly FaultKind[]>> = {
  rate: ['bad-crc', 'late', 'lost', 'doubled'],
  delay: ['late', 'restart'],
};

export function suitsLink({ kind }: FaultSettings, link: 'wmbus' | 'hdlc'): boolean {
  return link === 'wmbus' || !WIRELESS_FAULTS.some((wireless) => wireless === kind);
}

export function checkFault(fault: FaultSettings, link: 'wmbus' | 'hdlc'): void {
  const { kind, from, until } = fault;
  if (!suitsLink(fault, link)) {
    throw new InputError('fault.invalid', `only a wireless meter can have the fault ${kind}`);
  }
  for (const field of ['rate', 'delay'] as const) {
    if (fault[field] === undefined || TAKERS[field].includes(kind)) continue;
    throw new InputError('fault.invalid', `${kind} takes no ${field}; that is for ${TAKERS[field].join(', ')}`);
  }
  if (from && until && from.endsWith('Z') === until.endsWith('Z') && momentAfter(0, until) <= momentAfter(0, from)) {
    throw new InputError('fault.invalid', `the fault ends (${until}) before it starts (${from})`);
  }
}
