import { addDecimals, type Decimal } from '../../../base/decimal.ts';
import { formatObis, type Obis, obisGroups } from '../../../base/obis.ts';
import { type Advance, type BillingProfile, statusAsOf, type Tracker, track } from './advance.ts';
import type { Slot } from './capture.ts';
import { ERROR_STAGE, type ErrorCause, type Journal, type Register, type UseCase } from './use-case.ts';

/** The registers of one measured quantity, by OBIS group E: 0 the total, then the stages, and 63. */
export interface Ledger extends Tracker {
  readonly obis: Obis;
  amounts: Record<number, Decimal>;
  stage?: number;
}

export interface StagedState {
  readonly ledgers: Ledger[];
}

/** The stage that takes an advance, the shares of several, or why none can. */
export type Allocation = number | readonly { readonly stage: number; readonly amount: Decimal }[] | ErrorCause;

export interface StageRule<State> {
  readonly stages: readonly number[];
  allocate(advance: Advance, context: { state: State; ledger: Ledger; slot: Slot }): Allocation;
}

export function registerOf(source: Obis, stage: number): Obis {
  const [a, b, c, d, , f] = obisGroups(source);
  return formatObis([a, b, c, d, stage, f]);
}

export function emptyLedgers(profile: BillingProfile): Ledger[] {
  return profile.obis.map((obis) => ({ obis, amounts: {}, mistimed: 0, invalid: 0 }));
}

/** What TAF 2 to 5 share: every advance goes to the total and, in sum, once to the other registers. */
export function staged<State extends StagedState>(
  profile: BillingProfile,
  rule: StageRule<State>,
): Omit<UseCase<State>, 'start'> {
  const numbers = [0, ...[...new Set(rule.stages)].sort((a, b) => a - b), ERROR_STAGE];

  const book = (ledger: Ledger, advance: Advance, allocation: Allocation, journal: Journal): void => {
    const cause = typeof allocation === 'string' ? allocation : undefined;
    const whole = { stage: typeof allocation === 'number' ? allocation : ERROR_STAGE, amount: advance.amount };
    for (const [index, { stage, amount }] of (typeof allocation === 'object' ? allocation : [whole]).entries()) {
      if (stage !== ERROR_STAGE && stage !== ledger.stage) {
        const time = index === 0 ? advance.from : advance.to;
        if (ledger.stage !== undefined) journal.switched(time, stage, registersOf(ledger, numbers, time));
        ledger.stage = stage;
      }
      for (const number of [0, stage]) {
        ledger.amounts[number] = addDecimals(ledger.amounts[number] ?? { raw: 0n, scaler: amount.scaler }, amount);
      }
      journal.booked({ ...advance, obis: registerOf(ledger.obis, stage), amount, cause });
    }
  };

  return {
    keeps: 'all',
    reports: 'registers',
    take(state, slot, journal) {
      for (const ledger of state.ledgers) {
        const advance = track(profile, ledger, slot, ledger.obis);
        if (!advance) continue;
        const cause = advance.cause ?? (advance.from < journal.periodStart ? 'period-boundary' : undefined);
        book(ledger, advance, cause ?? rule.allocate(advance, { state, ledger, slot }), journal);
      }
    },
    registers: (state, asOf) => state.ledgers.flatMap((ledger) => registersOf(ledger, numbers, asOf)),
    startPeriod(state) {
      for (const ledger of state.ledgers) ledger.amounts = {};
    },
  };
}

function registersOf({ obis, anchor, amounts }: Ledger, numbers: readonly number[], asOf: number): Register[] {
  if (!anchor) return [];
  const zero = { raw: 0n, scaler: amounts[0]?.scaler ?? anchor.meters[0]?.scaler ?? 0 };
  return numbers.map((number) => ({
    obis: registerOf(obis, number),
    unit: anchor.unit,
    ...addDecimals(zero, amounts[number] ?? zero),
    captureTime: anchor.target > asOf ? asOf : anchor.captureTime,
    status: statusAsOf(anchor, asOf),
  }));
}
