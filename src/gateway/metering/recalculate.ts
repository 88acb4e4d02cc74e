import { addDecimals } from '../../base/decimal.ts';
import type { MeterValue } from '../../base/reading.ts';
import { InputError } from '../../base/rejection.ts';
import type { ValueList } from '../../protocol/billing-xml/value-list.ts';
import type { BillingProfile } from './engine/advance.ts';
import { nearestTarget, type Reading, type Sample, type Slot, sampleOf } from './engine/capture.ts';
import { Evaluation } from './engine/evaluation.ts';
import type { Outcome, Period } from './engine/outcome.ts';
import type { StageChange } from './engine/schedule.ts';
import type { Booking } from './engine/use-case.ts';
import { type Exchange, meterIdOf, type Service, servicesOf } from './meter-exchanges.ts';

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

/** What happened besides the readings. */
export interface History {
  /** The stage changes of a TAF 5. */
  readonly orders?: readonly StageChange[];
  /** Needed only where the times of the readings leave open which meter followed which. */
  readonly exchanges?: readonly Exchange[];
}

/** Runs the gateway's engine over lists from a file. */
export function recalculate(
  profile: BillingProfile,
  lists: readonly ValueList[],
  history: History = {},
): Recalculation {
  const power = profile.taf === 3 ? profile.power : undefined;
  const runs = profile.obis.map((obis) => {
    const wanted = lists.filter((list) => list.obis === obis || list.obis === power);
    const readings = wanted.some((list) => list.obis === obis) ? merged(wanted) : [];
    return run({ ...profile, obis: [obis] }, readings, history);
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
  all: readonly StampedReading[],
  { orders = [], exchanges = [] }: History,
): Omit<Recalculation, 'registers'> {
  const periods: Recalculation['periods'][number][] = [];
  const errors: Booking[] = [];
  const collect = (outcome: Outcome): void => {
    if (outcome.kind === 'booking' && outcome.booking.cause) errors.push(outcome.booking);
    if (outcome.kind !== 'snapshot' || outcome.list !== 'derived') return;
    const { since, time, registers } = outcome.snapshot;
    if (registers.length > 0) periods.push({ from: since, to: time, registers });
  };
  const times = all.map(({ reading, stampedFor }) => ({ meter: reading.meter, time: stampedFor }));
  const services = all.length > 0 ? servicesOf([...profile.meters, ...profile.subtract], times, exchanges) : [];
  const readings = inService(all, services);
  const [first, last] = [readings[0]?.stampedFor, readings.at(-1)?.stampedFor];
  if (first === undefined || last === undefined) return { periods, errors };
  if (new Date(last).getUTCFullYear() - new Date(first).getUTCFullYear() > MAX_YEARS) {
    throw new InputError('tariff.too-long', `the readings span over ${MAX_YEARS} years; check their dates`);
  }
  const firstOf = (place: string): string => services.find((service) => service.place === place)?.meter ?? place;
  let current = { ...profile, meters: profile.meters.map(firstOf), subtract: profile.subtract.map(firstOf) };
  let evaluation = new Evaluation(current, first, collect);
  const { targets } = evaluation.calendar;
  for (const { at, stage } of orders) evaluation.useCase.order?.(evaluation.state.rule, stage, targets.next(at - 1));
  for (const stamped of readings) {
    const { meter } = stamped.reading;
    if (!evaluation.meters.includes(meter)) {
      const placeOf = (id: string): string | undefined => services.find((service) => service.meter === id)?.place;
      const swap = (id: string): string => (placeOf(id) === placeOf(meter) ? meter : id);
      current = { ...current, meters: current.meters.map(swap), subtract: current.subtract.map(swap) };
      evaluation.advance(stamped.stampedFor);
      evaluation = new Evaluation(current, evaluation.state, collect);
      handOver(evaluation, stamped);
    }
    evaluation.offer(stamped.reading, stamped.stampedFor);
  }
  evaluation.withdraw(last);
  return { periods, errors };
}

/** At the instant of an exchange, the new meter's reading comes last. */
function inService(readings: readonly StampedReading[], services: readonly Service[]): StampedReading[] {
  const ranks = new Map(services.map(({ meter }, rank) => [meter, rank]));
  const rankOf = ({ reading }: StampedReading): number => ranks.get(reading.meter) ?? -1;
  return readings
    .filter((each) => rankOf(each) >= 0)
    .sort((a, b) => a.stampedFor - b.stampedFor || rankOf(a) - rankOf(b));
}

/** Where both meters were read at the instant of their exchange, the new one counts from that instant. */
function handOver(evaluation: Evaluation, { reading, stampedFor }: StampedReading): void {
  const { state, meters, calendar } = evaluation;
  const staying = ({ samples }: Slot): Sample[] => samples.filter(({ meter }) => meters.includes(meter));
  if (state.open) state.open = { ...state.open, samples: staying(state.open) };
  else if (state.last?.target === nearestTarget(calendar.targets, stampedFor) && !evaluation.finished) {
    const sample = sampleOf(reading, evaluation.isOnTime(stampedFor, state.last.target));
    evaluation.register({ ...state.last, samples: [...staying(state.last), sample] });
  }
}
