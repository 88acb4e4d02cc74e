import { addDecimals } from '../../base/decimal.ts';
import { deviceIdFromBytes, normaliseDeviceId } from '../../base/device-id.ts';
import type { MeterValue } from '../../base/reading.ts';
import { attempt, InputError } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import type { ValueList } from '../../protocol/billing-xml/value-list.ts';
import { needsOf } from '../../protocol/profiles/evaluation.ts';
import type { BillingProfile } from './engine/advance.ts';
import type { Reading } from './engine/capture.ts';
import { Evaluation } from './engine/evaluation.ts';
import type { Outcome, Period } from './engine/outcome.ts';
import type { StageChange } from './engine/schedule.ts';
import type { Booking } from './engine/use-case.ts';

export interface Recalculation {
  /** Amounts are summed over all billing periods; readings and extremes are those of the last. */
  readonly registers: readonly MeterValue[];
  readonly periods: readonly (Period & { readonly registers: readonly MeterValue[] })[];
  /** The bookings that went to register 63. */
  readonly errors: readonly Booking[];
}

interface StampedReading {
  readonly reading: Reading;
  readonly stampedFor: number;
}

/** Runs the gateway's engine over lists from a file. `orders` are the stage changes of a TAF 5. */
export function recalculate(
  profile: BillingProfile,
  lists: readonly ValueList[],
  orders: readonly StageChange[] = [],
): Recalculation {
  const power = profile.taf === 3 ? profile.power : undefined;
  const runs = profile.obis.map((obis) => {
    const wanted = lists.filter((list) => list.obis === obis || list.obis === power);
    const readings = wanted.some((list) => list.obis === obis) ? readingsFor(profile, wanted) : [];
    return run({ ...profile, obis: [obis] }, readings, orders);
  });
  return combine(runs, profile.taf !== 1 && profile.taf !== 8);
}

export function combine(runs: readonly Omit<Recalculation, 'registers'>[], additive: boolean): Recalculation {
  const periods = new Map<number, Recalculation['periods'][number]>();
  for (const { from, to, registers } of runs.flatMap((each) => each.periods).sort((a, b) => a.from - b.from)) {
    const same = [...periods.values()].find((other) => other.to > from) ?? { from, to, registers: [] };
    periods.set(same.from, {
      from: same.from,
      to: Math.max(same.to, to),
      registers: summed([...same.registers, ...registers]),
    });
  }
  const all = [...periods.values()];
  return {
    registers: additive ? summed(all.flatMap(({ registers }) => registers)) : (all.at(-1)?.registers ?? []),
    periods: all,
    errors: runs.flatMap(({ errors }) => errors),
  };
}

function summed(registers: readonly MeterValue[]): MeterValue[] {
  const sums = new Map<string, MeterValue>();
  for (const register of registers) {
    const before = sums.get(register.obis);
    sums.set(register.obis, before ? { ...register, ...addDecimals(before, register) } : register);
  }
  return [...sums.values()];
}

/** Files spell a meter's id as printed, or as the hex of its SML server id. */
function meterIdOf(owner: string): string {
  const printed = /^0A[0-9A-F]{18}$/i.test(owner)
    ? deviceIdFromBytes(Buffer.from(owner.slice(2), 'hex'))
    : attempt(() => normaliseDeviceId(owner));
  return typeof printed === 'string' ? printed : owner;
}

/** A profile for one meter takes any one meter's readings, or those of several that followed each other. */
function readingsFor(profile: BillingProfile, lists: readonly ValueList[]): StampedReading[] {
  const { meters } = needsOf(profile);
  const all = merged(lists);
  const present = new Set(all.map(({ reading }) => reading.meter));
  const changes = all.filter(({ reading }, index) => reading.meter !== all[index - 1]?.reading.meter).length;
  if (meters.length === 1 && changes === present.size) return all;
  const missing = meters.find((meter) => !present.has(meter));
  if (missing === undefined) return all.filter(({ reading }) => meters.includes(reading.meter));
  const found = printable([...present].join(', '));
  throw new InputError(
    'tariff.meter-missing',
    `the profile needs meter ${missing}, but the readings are of ${found || 'no named meter'}`,
  );
}

function merged(lists: readonly ValueList[]): StampedReading[] {
  const readings = new Map<string, StampedReading>();
  for (const { owner, obis, unit, values } of lists) {
    const meter = meterIdOf(owner);
    for (const { raw, scaler, captureTime, targetTime: stampedFor = captureTime, status, ptb } of values) {
      const other = readings.get(`${meter} ${stampedFor}`)?.reading;
      if (other?.values.some((value) => value.obis === obis)) continue;
      const worst = other && other.ptb > ptb ? other : { meter, captureTime, status, ptb };
      const reading = { ...worst, values: [...(other?.values ?? []), { obis, unit, raw, scaler }] };
      readings.set(`${meter} ${stampedFor}`, { reading, stampedFor });
    }
  }
  return [...readings.values()].sort((a, b) => a.stampedFor - b.stampedFor);
}

const MAX_YEARS = 30;

function run(
  profile: BillingProfile,
  readings: readonly StampedReading[],
  orders: readonly StageChange[],
): Omit<Recalculation, 'registers'> {
  const periods: Recalculation['periods'][number][] = [];
  const errors: Booking[] = [];
  const collect = (outcome: Outcome): void => {
    if (outcome.kind === 'booking' && outcome.booking.cause) errors.push(outcome.booking);
    if (outcome.kind !== 'snapshot' || outcome.list !== 'derived') return;
    const { since, time, registers } = outcome.snapshot;
    if (registers.length > 0) periods.push({ from: since, to: time, registers });
  };
  const [first, last] = [readings[0]?.stampedFor, readings.at(-1)?.stampedFor];
  if (first === undefined || last === undefined) return { periods, errors };
  if (new Date(last).getUTCFullYear() - new Date(first).getUTCFullYear() > MAX_YEARS) {
    throw new InputError('tariff.too-long', `the readings span over ${MAX_YEARS} years; check their dates`);
  }
  let evaluation = new Evaluation(profile, first, collect);
  const { targets } = evaluation.calendar;
  for (const { at, stage } of orders) evaluation.useCase.order?.(evaluation.state.rule, stage, targets.next(at - 1));
  for (const { reading, stampedFor } of readings) {
    if (!evaluation.meters.includes(reading.meter)) {
      evaluation = new Evaluation({ ...profile, meters: [reading.meter] }, evaluation.state, collect);
    }
    evaluation.offer(reading, stampedFor);
  }
  evaluation.withdraw(last);
  return { periods, errors };
}
