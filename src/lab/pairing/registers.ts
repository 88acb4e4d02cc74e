import { compareDecimals, formatDecimal } from '../../base/decimal.ts';
import type { MeterValue } from '../../base/reading.ts';
import { UNIT, unitSymbol } from '../../base/units.ts';
import type { Checklist } from './checklist.ts';

/** The values of one telegram or poll. */
export interface Sample {
  readonly values: readonly MeterValue[];
  readonly bytes?: Buffer;
}

const COUNTING_UNITS: readonly number[] = [UNIT.Wh, UNIT.J, UNIT.m3, UNIT['m3(n)']];

export function checkRegisters(list: Checklist, samples: readonly Sample[]): void {
  const latest = new Map<string, MeterValue>();
  for (const { values, bytes } of samples) {
    for (const value of values.filter(({ unit }) => COUNTING_UNITS.includes(unit))) {
      const before = latest.get(value.obis);
      latest.set(value.obis, value);
      if (!before || compareDecimals(value, before) >= 0) continue;
      const fall = `${value.obis} fell from ${amount(before)} to ${amount(value)}`;
      if (rolledOver(before.raw, value.raw)) list.fail('rollover', `${fall}: it has run out of digits`, { bytes });
      else list.fail('falling-register', fall, { bytes });
    }
  }
  const [last] = samples.slice(-1);
  if (latest.size > 0)
    list.pass('registers', [...latest.values()].map((value) => `${value.obis} = ${amount(value)}`).join(', '));
  else if (last) list.fail('bad-records', 'the meter gives no energy or volume register', last);
}

/** From the top hundredth of a decimal or binary range into its bottom hundredth. */
function rolledOver(before: bigint, after: bigint): boolean {
  const ranges = [10n ** BigInt(String(before).length), 2n ** BigInt(before.toString(2).length)];
  return ranges.some((range) => before > range - range / 100n && after >= 0n && after < range / 100n);
}

function amount(value: MeterValue): string {
  return `${formatDecimal(value)} ${unitSymbol(value.unit)}`;
}
