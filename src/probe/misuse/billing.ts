import { formatInstant, MINUTE } from '../../base/time.ts';
import type { ReportEntry } from '../../protocol/report/report.ts';
import { ptbStatus } from '../../protocol/status-word.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, IMPORT } from '../site.ts';
import type { Finding } from '../steps.ts';

export const QUARTER: number = 15 * MINUTE;

export type Billed = ReportEntry & { readonly wattHours: number };

/** Anna's import register, as the market participant has verified it. */
export function billed({ reports }: Rig): Billed[] {
  return reports
    .flatMap(({ report }) => report.channels)
    .filter(({ owner, obis }) => owner === ANNAS_METER && obis === IMPORT)
    .flatMap(({ entries, scaler }) =>
      entries.map((entry) => ({ ...entry, wattHours: Number(entry.raw) * 10 ** scaler })),
    );
}

/** Met if each quarter of an hour from `from` on has valid readings at its ends, this far apart to within 1 Wh. */
export function consumptionIs(lab: Rig, from: number, wattHours: readonly number[]): Finding {
  const entries = billed(lab);
  const at = (quarter: number): number =>
    entries.find(({ targetTime, status }) => targetTime === from + quarter * QUARTER && ptbStatus(status) === 0)
      ?.wattHours ?? Number.NaN;
  const found = wattHours.map((_, quarter) => at(quarter + 1) - at(quarter));
  const spelled = found.map((amount) => (Number.isNaN(amount) ? 'no valid value' : `${Math.round(amount)} Wh`));
  return {
    met: found.every((amount, quarter) => Math.abs(amount - (wattHours[quarter] ?? 0)) <= 1),
    got: spelled.join(', '),
    exhibits: {
      [`readings from ${formatInstant(from)}`]: listing(entries.filter(({ targetTime }) => targetTime >= from)),
    },
  };
}

export function listing(entries: readonly Billed[]): string {
  return entries
    .map(({ targetTime, wattHours, status }) => `${formatInstant(targetTime)} ${wattHours.toFixed(1)} Wh ${status}`)
    .join('\n');
}
