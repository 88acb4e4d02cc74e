import { DAY, formatInstant, MINUTE } from '../../base/time.ts';
import { UNIT } from '../../base/units.ts';
import type { SupplierSchedule, SupplierTariff } from '../../protocol/billing-xml/read-tariff.ts';
import type { ListedValue, ValueList } from '../../protocol/billing-xml/value-list.ts';
import type { ProfileOf } from '../../protocol/profiles/evaluation.ts';
import { nearestTarget } from './engine/capture.ts';
import { gridOf, sinceMidnight } from './engine/grid.ts';
import type { Period } from './engine/outcome.ts';
import { registerOf } from './engine/stages.ts';
import { ERROR_STAGE } from './engine/use-case.ts';
import { combine, type Recalculation, recalculate } from './recalculate.ts';

const QUARTER_HOUR = 15 * MINUTE;

/** How far from the grid TRuDI still accepts a reading, as a share of the list's period. */
const TOLERANCE = 0.03;

/** The official billing check: a supplier's tariff applied to each original list, and the results summed. */
export function checkSupplierTariff(tariff: SupplierTariff, lists: readonly ValueList[]): Recalculation {
  const runs = tariff.schedules.flatMap((schedule) =>
    lists
      .filter(({ obis }) => obis === schedule.source)
      .map(aligned)
      .flatMap((list) => schedule.spans.map((span) => recalculate(profileOf(span, schedule), [within(list, span)]))),
  );
  const result = combine(runs, true);
  if (result.registers.length === 0) return result;
  const registers = tariff.schedules.flatMap(({ source, stages }) =>
    [...stages, ERROR_STAGE].flatMap((stage) => {
      const obis = registerOf(source, stage);
      const unused = { obis, unit: result.registers[0]?.unit ?? UNIT.Wh, raw: 0n, scaler: 0 };
      const register = result.registers.find((booked) => booked.obis === obis) ?? unused;
      // A TAF 1 has no error register, but what could not be booked must still show.
      return tariff.taf === 1 && stage === ERROR_STAGE && register.raw === 0n ? [] : [register];
    }),
  );
  return { ...result, registers };
}

function profileOf({ from, to }: Period, { source, stages, switches }: SupplierSchedule): ProfileOf<2> {
  return {
    kind: 'evaluation',
    id: 'supplier',
    taf: 2,
    meters: ['any'],
    subtract: [],
    obis: [source],
    recipients: [],
    route: 'direct',
    send: 'on-demand',
    validFrom: formatInstant(from),
    validUntil: formatInstant(to),
    registrationPeriod: switches.every(({ at }) => sinceMidnight(at) % QUARTER_HOUR === 0) ? '15m' : '1m',
    captureWindow: '0s',
    dayStart: '00:00:00',
    billingPeriod: 'validity',
    archive: '92d',
    holidays: [],
    stages,
    switches,
  };
}

/** From the first usable reading in the span to the last, so that the result says what was really billed. */
function within(list: ValueList, { from, to }: Period): ValueList {
  const values = list.values.filter(
    ({ captureTime, targetTime = captureTime }) => targetTime >= from && targetTime <= to,
  );
  const usable = ({ targetTime, ptb }: ListedValue): boolean => targetTime !== undefined && ptb < 3;
  return { ...list, values: values.slice(Math.max(values.findIndex(usable), 0), values.findLastIndex(usable) + 1) };
}

/** Gives a target time to the readings that state none and are near one. */
function aligned(list: ValueList): ValueList {
  const grids = [usualPeriod(list), QUARTER_HOUR].map((period) => ({
    grid: gridOf(period, 0),
    window: period * TOLERANCE,
  }));
  const targetOf = (time: number): number | undefined =>
    grids
      .map(({ grid, window }) => ({ target: nearestTarget(grid, time), window }))
      .find(({ target, window }) => Math.abs(target - time) <= window)?.target;
  return {
    ...list,
    values: list.values.map((value) => ({ ...value, targetTime: value.targetTime ?? targetOf(value.captureTime) })),
  };
}

function usualPeriod({ values }: ValueList): number {
  const counts = new Map<number, number>();
  for (const [index, { captureTime }] of values.entries()) {
    const period = Math.round((captureTime - (values[index - 1]?.captureTime ?? captureTime)) / MINUTE) * MINUTE;
    if (DAY % period === 0) counts.set(period, (counts.get(period) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? QUARTER_HOUR;
}
