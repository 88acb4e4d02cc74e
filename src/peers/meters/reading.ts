import type { MeterValue } from '../../base/reading.ts';
import { UNIT } from '../../base/units.ts';
import { FNN_STATUS } from '../../protocol/sml/status-word.ts';
import { noise, type Totals } from './load/load.ts';
import type { Medium } from './medium.ts';

/** What a meter shows at one instant. */
export interface Reading {
  readonly at: number;
  /** The main register comes first. */
  readonly values: readonly MeterValue[];
  /** The FNN status word. A wireless meter derives its OMS status byte from it. */
  readonly status: number;
}

const EXPORTING = FNN_STATUS.exporting | FNN_STATUS.exportingL1 | FNN_STATUS.exportingL2 | FNN_STATUS.exportingL3;
const VOLTAGE_PRESENT = FNN_STATUS.voltageL1 | FNN_STATUS.voltageL2 | FNN_STATUS.voltageL3;

const EXPORT_REGISTER = '1-0:2.8.0*255';
const ACTIVE_POWER = '1-0:16.7.0*255';

/** Power, current and voltage of L1, L2 and L3. */
const PHASES = [
  ['1-0:36.7.0*255', '1-0:31.7.0*255', '1-0:32.7.0*255'],
  ['1-0:56.7.0*255', '1-0:51.7.0*255', '1-0:52.7.0*255'],
  ['1-0:76.7.0*255', '1-0:71.7.0*255', '1-0:72.7.0*255'],
] as const;

/** `flow` is in watts; `salt` scatters the phases. */
export function readingOf(medium: Medium, at: number, totals: Totals, flow: number, salt: number): Reading {
  const register = (obis: string, total: number): MeterValue => {
    const raw = BigInt(Math.floor(total / medium.resolution) % 10 ** medium.digits);
    return { obis, unit: medium.unit, scaler: medium.scaler, raw };
  };
  const values = [register(medium.obis, totals.imported)];
  const watts = Math.round(flow);
  let status: number = FNN_STATUS.basicMeter | (watts === 0 ? 0 : FNN_STATUS.loadAboveStart);
  if (medium.name === 'electricity') {
    values.push(register(EXPORT_REGISTER, totals.exported), ...gridValues(watts, Math.floor(at / 1000), salt));
    status |= VOLTAGE_PRESENT | (watts < 0 ? EXPORTING : 0);
  }
  return { at, values, status };
}

function gridValues(watts: number, second: number, salt: number): MeterValue[] {
  const chance = (index: number): number => noise(salt + index, second) - 0.5;
  const [first, middle] = [Math.round(watts * (0.4 + chance(1) / 5)), Math.round(watts * (0.3 + chance(2) / 5))];
  const powers = [first, middle, watts - first - middle];
  const values = [measured(ACTIVE_POWER, UNIT.W, 0, watts)];
  for (const [phase, [power, current, voltage]] of PHASES.entries()) {
    const load = powers[phase] ?? 0;
    // A house connection has about 0.4 ohms, so load lowers the voltage and export lifts it.
    const volts = 231 + 3 * chance(3 + phase) - Math.max(Math.min((0.4 * load) / 230, 15), -15);
    values.push(
      measured(power, UNIT.W, 0, load),
      measured(current, UNIT.A, -2, (100 * Math.abs(load)) / volts),
      measured(voltage, UNIT.V, -1, 10 * volts),
    );
  }
  values.push(measured('1-0:14.7.0*255', UNIT.Hz, -2, 5000 + 6 * chance(6)));
  return values;
}

function measured(obis: string, unit: number, scaler: number, raw: number): MeterValue {
  return { obis, unit, scaler, raw: BigInt(Math.round(raw)) };
}
