import type { MeterRecord } from '../../base/reading.ts';
import { UNIT } from '../../base/units.ts';
import type { MeterProfile } from '../../protocol/profiles/meter.ts';
import { ptbStatus, statusWordOf, withFlags } from '../../protocol/status-word.ts';
import type { Reading } from './engine/capture.ts';

const POWER_AND_ENERGY: readonly number[] = [UNIT.W, UNIT.VA, UNIT.var, UNIT.Wh, UNIT.VAh, UNIT.varh];

/** The registers that the meter's profile lets in, as they are on the primary side of its transformers. */
export function readingOf(record: MeterRecord, { obis, transformer }: MeterProfile, timeValid: boolean): Reading {
  const { current, voltage } = transformer;
  const factorFor = (unit: number): number => {
    if (POWER_AND_ENERGY.includes(unit)) return current * voltage;
    if (unit === UNIT.A) return current;
    return unit === UNIT.V ? voltage : 1;
  };
  const values = record.values
    .filter((value) => obis?.includes(value.obis) ?? true)
    .map(({ obis, unit, raw, scaler }) => ({ obis, unit, raw: raw * BigInt(factorFor(unit)), scaler }));
  const status = timeValid ? statusWordOf(record.status) : withFlags(statusWordOf(record.status), 'clockInvalid');
  const factors = current * voltage === 1 ? undefined : `${current}*${voltage}`;
  return {
    meter: record.meterId,
    captureTime: Math.floor(record.receivedAt),
    status,
    ptb: ptbStatus(status),
    values,
    factors,
  };
}
