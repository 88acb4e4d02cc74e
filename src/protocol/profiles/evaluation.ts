import { z } from 'zod';
import { compareDecimals, parseDecimal } from '../../base/decimal.ts';
import { type Obis, obisGroups } from '../../base/obis.ts';
import { parseDuration, parseInstant } from '../../base/time.ts';
import {
  holiday,
  listOf,
  registrationPeriod,
  sendTimes,
  stage,
  tariffSwitch,
  threshold,
  timeOfDay,
} from './evaluation-fields.ts';
import { decimal, deviceId, duration, identifier, instant, label, obis } from './fields.ts';

// The evaluation profile (Auswertungsprofil, TR-03109-1 4.4) of each tariff use case (TAF, 4.2).

const ENERGY_IMPORT = '1-0:1.8.0*255';
const POWER = '1-0:16.7.0*255';

const common = {
  kind: z.literal('evaluation'),
  id: identifier,
  name: label.optional(),
  /** Unless given, the consumer that all of its meters belong to, if there is one. */
  consumer: identifier.optional(),
  meters: listOf(deviceId, 1, 16),
  meteringPoint: z
    .string()
    .trim()
    .toUpperCase()
    .regex(/^[A-Z]{2}[A-Z0-9]{31}$/, 'expected 33 letters and digits, starting with the country: DE…')
    .optional(),
  /** WAN communication profiles. With none, the values stay in the gateway for the consumer. */
  recipients: listOf(identifier, 0, 8).default([]),
  /** Stands in for every id of the meter, the consumer, the metering point and this profile (FPR_PSE.1). */
  pseudonym: identifier.optional(),
  /** Through the administrator, the recipient does not learn which gateway sent a report. */
  route: z.enum(['direct', 'administrator']).default('direct'),
  validFrom: instant.optional(),
  validUntil: instant.optional(),
  registrationPeriod: registrationPeriod.default('15m'),
  /** How far from its target time a value is on time. Unless given, 1 % of the registration period. */
  captureWindow: duration('1s', '12h').optional(),
  /** When days and billing periods begin in Berlin. The gas day begins at 06:00. */
  dayStart: timeOfDay.default('00:00:00'),
  billingPeriod: z.enum(['day', 'week', 'month', 'quarter', 'year', 'validity']).default('month'),
  /** How long values are kept after their billing period has ended. */
  archive: duration('92d', '10y').default('1y92d'),
};

const obisList = listOf(obis, 1, 32);

const billing = {
  ...common,
  obis: obisList.default([ENERGY_IMPORT]),
  /** Meters whose advance is taken off the sum of `meters`. */
  subtract: listOf(deviceId, 0, 16).default([]),
  /** The reading, in the register's unit, at which a meter starts again from zero. */
  rollover: decimal.optional(),
  send: sendTimes.default('period-end'),
};

const frequent = {
  ...common,
  registrationPeriod: registrationPeriod.default('1m'),
  thresholds: z.array(threshold).max(32).default([]),
  send: sendTimes.default('on-capture'),
};

const useCases = z.discriminatedUnion(
  'taf',
  [
    z.strictObject({
      ...billing,
      taf: z.literal(1),
      billingPeriod: z.enum(['month', 'quarter', 'year', 'validity']).default('month'),
    }),
    z.strictObject({
      ...billing,
      taf: z.literal(2),
      /** In force until the first switch. */
      firstStage: stage.optional(),
      switches: z.array(tariffSwitch).min(1).max(2000),
      /** Stages that have a register although no switch names them. */
      stages: listOf(stage, 1, 62).optional(),
      holidays: listOf(holiday, 0, 400).default([]),
    }),
    z.strictObject({
      ...billing,
      taf: z.literal(3),
      /** The loads at which stages 2, 3, … begin, in W for a register in Wh. */
      thresholds: listOf(decimal, 1, 61),
      /** The register of the momentary load. Unless given, the load is the mean of each registration period. */
      power: obis.optional(),
    }),
    /** `quotas` are what stages 1, 2, … hold per billing period; one more stage takes the rest. */
    z.strictObject({ ...billing, taf: z.literal(4), quotas: z.array(decimal).min(1).max(61) }),
    z.strictObject({
      ...billing,
      taf: z.literal(5),
      firstStage: stage.default(1),
      /** The stage that each event switches to. */
      events: z.record(
        z.string().regex(/^[a-z0-9][a-z0-9_-]{0,62}$/, 'name events in lower-case letters, digits, "-" and "_"'),
        stage,
      ),
    }),
    z.strictObject({ ...common, taf: z.literal(6), obis: obisList.optional(), send: sendTimes.default('on-demand') }),
    z.strictObject({ ...common, taf: z.literal(7), obis: obisList.optional(), send: sendTimes.default('1d') }),
    z.strictObject({
      ...billing,
      taf: z.literal(8),
      minima: z.number().int().min(0).max(100).default(0),
      maxima: z.number().int().min(0).max(100).default(1),
    }),
    z.strictObject({ ...frequent, taf: z.literal(9), obis: obisList.default([POWER]) }),
    z.strictObject({ ...frequent, taf: z.literal(10), obis: obisList, onStatusChange: z.boolean().default(false) }),
    z.strictObject({ ...frequent, taf: z.literal(14), obis: obisList.default([ENERGY_IMPORT]) }),
  ],
  { error: 'expected taf to be one of 1 to 10, or 14' },
);

export type EvaluationProfile = z.output<typeof useCases>;
export type Taf = EvaluationProfile['taf'];
export type ProfileOf<T extends Taf> = Extract<EvaluationProfile, { taf: T }>;

export const evaluationProfile: typeof useCases = useCases.superRefine(
  (profile, context) => {
    for (const [field, message] of contradictions(profile))
      context.addIssue({ code: 'custom', path: [field], message });
  },
  { when: ({ issues }) => issues.length === 0 },
);

function* contradictions(profile: EvaluationProfile): Generator<[field: string, message: string]> {
  const { validFrom, validUntil, captureWindow, send } = profile;
  const period = parseDuration(profile.registrationPeriod);
  if (validFrom && validUntil && parseInstant(validUntil) <= parseInstant(validFrom)) {
    yield ['validUntil', 'the validity must end after it begins'];
  }
  if (captureWindow && 2 * parseDuration(captureWindow) > period) {
    yield ['captureWindow', 'the capture window may be at most half the registration period'];
  }
  if (/^\d/.test(send) && parseDuration(send) % period !== 0) {
    yield ['send', `reports every ${send} do not fit a registration period of ${profile.registrationPeriod}`];
  }
  if (profile.route === 'administrator' && !profile.pseudonym) {
    yield ['route', 'the administrator forwards only pseudonymised reports: add a pseudonym'];
  }
  if (profile.billingPeriod === 'validity' && !validUntil) {
    yield ['billingPeriod', 'a billing period as long as the validity needs validUntil'];
  }
  if ('subtract' in profile) yield* billingContradictions(profile);
  if (profile.taf === 9 || profile.taf === 10 || profile.taf === 14) {
    if (send === 'period-end') yield ['send', `TAF ${profile.taf} keeps no values until the end of a billing period`];
    for (const { obis: code } of profile.thresholds) {
      if (!profile.obis.includes(code)) yield ['thresholds', `${code} has a threshold but is not listed under obis`];
    }
  }
}

function* billingContradictions(profile: ProfileOf<1 | 2 | 3 | 4 | 5 | 8>): Generator<[string, string]> {
  const positive = (text: string): boolean => parseDecimal(text).raw > 0n;
  for (const meter of profile.subtract) {
    if (profile.meters.includes(meter)) yield ['subtract', `${meter} is both added and subtracted`];
  }
  for (const code of profile.obis) {
    if (obisGroups(code)[4] !== 0) yield ['obis', `${code} is a tariff register; inputs are untariffed (group E is 0)`];
  }
  if (profile.rollover !== undefined && !positive(profile.rollover)) yield ['rollover', 'it must be above zero'];
  if (profile.taf === 1 && profile.send !== 'period-end' && profile.send !== 'on-demand') {
    yield ['send', 'TAF 1 sends one reading per billing period; use TAF 7 for more'];
  }
  if (profile.taf === 3) {
    const loads = profile.thresholds.map(parseDecimal);
    if (loads.some((load, index) => loads.slice(0, index).some((lower) => compareDecimals(lower, load) >= 0))) {
      yield ['thresholds', 'list the thresholds from the lowest to the highest'];
    }
  }
  if (profile.taf === 4 && !profile.quotas.every(positive)) yield ['quotas', 'every quota must be above zero'];
  if (profile.taf === 5 && Object.keys(profile.events).length === 0) yield ['events', 'name at least one event'];
  if (profile.taf === 8 && profile.minima + profile.maxima === 0) yield ['maxima', 'ask for a minimum or a maximum'];
}

/** What other profiles must provide before an evaluation profile can take effect. */
export interface EvaluationNeeds {
  readonly meters: readonly string[];
  /** Wanted from each meter. Empty if the profile takes whatever its meters give. */
  readonly obis: readonly Obis[];
  /** Each meter must be read at least this often, in milliseconds. */
  readonly registrationPeriod: number;
  readonly recipients: readonly string[];
  readonly consumer: string | undefined;
}

export function needsOf(profile: EvaluationProfile): EvaluationNeeds {
  return {
    meters: [...profile.meters, ...('subtract' in profile ? profile.subtract : [])],
    obis: [...(profile.obis ?? []), ...(profile.taf === 3 && profile.power ? [profile.power] : [])],
    registrationPeriod: parseDuration(profile.registrationPeriod),
    recipients: profile.recipients,
    consumer: profile.consumer,
  };
}
