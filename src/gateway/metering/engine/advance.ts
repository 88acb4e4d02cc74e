import {
  addDecimals,
  compareDecimals,
  type Decimal,
  multiplyDecimals,
  parseDecimal,
  rescale,
  subtractDecimals,
} from '../../../base/decimal.ts';
import type { Obis } from '../../../base/obis.ts';
import { HOUR } from '../../../base/time.ts';
import type { ProfileOf } from '../../../protocol/profiles/evaluation.ts';
import { type StatusWord, withFlags, worstOf } from '../../../protocol/status-word.ts';
import { isValid, type Slot, valueIn } from './capture.ts';
import type { Booking, ErrorCause } from './use-case.ts';

export type BillingProfile = ProfileOf<1 | 2 | 3 | 4 | 5 | 8>;

/** Where one register of all of a profile's meters stood at a target time. */
export interface Standing {
  readonly target: number;
  readonly captureTime: number;
  readonly status: StatusWord;
  readonly unit: number;
  readonly meters: readonly (Decimal & { readonly meter: string; readonly factors?: string })[];
}

/** The standing in `slot`, if every meter gave a valid value. */
export function standingIn(profile: BillingProfile, slot: Slot, obis: Obis): Standing | undefined {
  const meters = [];
  let unit: number | undefined;
  for (const sample of slot.samples) {
    const value = valueIn(sample, obis);
    unit ??= value?.unit;
    if (!value || value.unit !== unit || !isValid(sample)) return undefined;
    meters.push({ meter: sample.meter, factors: sample.factors, raw: value.raw, scaler: value.scaler });
  }
  if (unit === undefined || meters.length < profile.meters.length + profile.subtract.length) return undefined;
  return {
    target: slot.target,
    captureTime: Math.max(...slot.samples.map(({ captureTime }) => captureTime)),
    status: worstOf(slot.samples.map(({ status }) => status)),
    unit,
    meters,
  };
}

/** The sum of the added meters less the subtracted ones. */
export function netted(profile: BillingProfile, values: Standing['meters']): Decimal {
  const zero = { raw: 0n, scaler: values[0]?.scaler ?? 0 };
  return values.reduce<Decimal>(
    (sum, value) => (profile.subtract.includes(value.meter) ? subtractDecimals(sum, value) : addDecimals(sum, value)),
    zero,
  );
}

/** A register's status says so when the reading for its time is missing. */
export function statusAsOf(standing: Standing, asOf: number): StatusWord {
  return standing.target < asOf ? withFlags(standing.status, 'noValueInWindow') : standing.status;
}

/** Follows one register from each usable reading to the next. */
export interface Tracker {
  anchor?: Standing;
  mistimed: number;
  invalid: number;
}

/** What the meters counted between two usable readings. `cause` is set if no stage may take it. */
export type Advance = Booking;

export function track(profile: BillingProfile, tracker: Tracker, slot: Slot, obis: Obis): Advance | undefined {
  const onTime = slot.samples.every((sample) => sample.onTime);
  const standing = onTime ? standingIn(profile, slot, obis) : undefined;
  if (!standing) {
    if (!onTime) tracker.mistimed++;
    else if (!slot.samples.every(isValid)) tracker.invalid++;
    return undefined;
  }
  const { anchor, mistimed, invalid } = tracker;
  Object.assign(tracker, { anchor: standing, mistimed: 0, invalid: 0 });
  if (anchor?.unit !== standing.unit) return undefined;
  const span = { from: anchor.target, to: standing.target, skipped: { mistimed, invalid } };
  return { obis, unit: standing.unit, ...span, ...difference(profile, anchor, standing) };
}

function difference(profile: BillingProfile, before: Standing, after: Standing): Pick<Advance, 'amount' | 'cause'> {
  let cause: ErrorCause | undefined;
  const advances = after.meters.map((now) => {
    const then = before.meters.find(({ meter, factors }) => meter === now.meter && factors === now.factors);
    const amount = then ? countedBetween(then, now, profile.rollover) : { raw: 0n, scaler: now.scaler };
    if (!then) cause = 'meter-exchange';
    else if (amount.raw < 0n) cause ??= 'ran-backwards';
    return { meter: now.meter, ...amount };
  });
  return { amount: netted(profile, advances), cause };
}

/** A fall is a rollover only if the way over the top is the shorter one. */
function countedBetween(before: Decimal, after: Decimal, rollover: string | undefined): Decimal {
  const amount = subtractDecimals(after, before);
  if (amount.raw >= 0n) return amount;
  const limit = rollover === undefined ? evidentLimit(before, after) : parseDecimal(rollover);
  if (!limit || compareDecimals(before, limit) >= 0) return amount;
  const overTheTop = addDecimals(amount, limit);
  return addDecimals(overTheTop, amount).raw < 0n ? overTheTop : amount;
}

/** A counter of six digits or more that goes from 999… to 000… has rolled over, whatever the profile says. */
function evidentLimit(before: Decimal, after: Decimal): Decimal | undefined {
  const digits = String(before.raw);
  const limit = 10n ** BigInt(digits.length);
  const evident = /^999\d{3,}$/.test(digits) && after.raw >= 0n && rescale(after, before.scaler) * 1000n < limit;
  return evident ? { raw: limit, scaler: before.scaler } : undefined;
}

/** The mean per hour, to three decimals and rounded half up (TR-03109-1 4.3.3). */
export function meanLoad({ amount, from, to }: Advance): Decimal {
  const scaled = rescale(multiplyDecimals(amount, { raw: BigInt(HOUR), scaler: 0 }), -4) / BigInt(to - from);
  return { raw: rescale({ raw: scaled, scaler: -4 }, -3), scaler: -3 };
}
