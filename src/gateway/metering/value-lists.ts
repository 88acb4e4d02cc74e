import { rescale } from '../../base/decimal.ts';
import type { MeterValue } from '../../base/reading.ts';
import type { ListedValue, ValueList } from '../../protocol/billing-xml/value-list.ts';
import { ptbStatus, withFlags } from '../../protocol/status-word.ts';
import type { Sample, Slot } from './engine/capture.ts';
import type { Grid } from './engine/grid.ts';
import type { Period, Snapshot } from './engine/outcome.ts';

type Row = MeterValue & ListedValue & { readonly owner: string };

export function originalLists(slots: readonly Slot[]): ValueList[] {
  return listsOf(
    slots.flatMap(({ target, samples }) =>
      samples.flatMap(({ meter, captureTime, status, ptb, values }) =>
        values.map((value) => ({ ...value, owner: meter, captureTime, targetTime: target, status, ptb })),
      ),
    ),
  );
}

export function derivedLists(owner: string, snapshots: readonly Pick<Snapshot, 'time' | 'registers'>[]): ValueList[] {
  return listsOf(
    snapshots.flatMap(({ time, registers }) =>
      registers.map((register) => ({ ...register, owner, targetTime: time, ptb: ptbStatus(register.status) })),
    ),
  );
}

/** A meter may change its resolution, so each list takes the finest that occurs in it. */
function listsOf(rows: readonly Row[]): ValueList[] {
  const lists = new Map<string, Omit<ValueList, 'values'> & { values: ListedValue[] }>();
  for (const { owner, obis, unit, ...value } of rows) {
    const key = `${owner} ${obis} ${unit}`;
    const list = lists.get(key) ?? { owner, obis, unit, values: [] };
    list.values.push(value);
    lists.set(key, list);
  }
  return [...lists.values()].map((list) => {
    const scaler = list.values.reduce((finest, value) => Math.min(finest, value.scaler), Number.POSITIVE_INFINITY);
    return { ...list, values: list.values.map((value) => ({ ...value, raw: rescale(value, scaler), scaler })) };
  });
}

/**
 * A slot for every target time in `period`, so that a missing reading shows. It repeats the meter's previous one, with
 * that one's capture time, and is marked as not for billing. `slots` may begin with one from before the period.
 */
export function withGapsShown(
  slots: readonly Slot[],
  period: Period,
  targets: Grid,
  meters: readonly string[],
): Slot[] {
  const byTarget = new Map(slots.map((slot) => [slot.target, slot.samples]));
  const before = slots.filter(({ target }) => target <= period.from).flatMap(({ samples }) => samples);
  const previous = new Map(before.map((sample) => [sample.meter, sample]));
  const shown: Slot[] = [];
  for (let target = targets.next(period.from); target <= period.to; target = targets.next(target)) {
    const samples = byTarget.get(target) ?? [];
    for (const sample of samples) previous.set(sample.meter, sample);
    const missing = meters.flatMap((meter) => previous.get(meter) ?? []).filter((sample) => !samples.includes(sample));
    shown.push({ target, samples: [...samples, ...missing.map(repeated)] });
  }
  return shown;
}

function repeated(sample: Sample): Sample {
  const status = withFlags(sample.status, 'noValueInWindow', 'notForBilling');
  return { ...sample, onTime: false, status, ptb: ptbStatus(status) };
}
