import { printable } from '../../base/text.ts';
import { formatDuration, formatInstant } from '../../base/time.ts';
import type { Recalculation } from '../../gateway/metering/recalculate.ts';
import type { SupplierTariff } from '../../protocol/billing-xml/read-tariff.ts';
import { type Readings, sourcesOf, type Tariff } from './inputs.ts';

/** Why a result may not be the bill that the user has in mind. */
export function* doubts(tariff: Tariff, readings: Readings, result: Recalculation): Generator<string> {
  const points = [readings.meteringPoint, tariff.meteringPoint].flatMap((point) => (point ? [printable(point)] : []));
  if (new Set(points).size > 1) yield `the readings are of metering point ${points.join(', but the tariff is for ')}`;
  for (const source of sourcesOf(tariff)) {
    if (!readings.lists.some(({ obis }) => obis === source)) yield `there are no readings of ${source}`;
  }
  const falls = result.errors.filter(({ cause }) => cause === 'ran-backwards');
  if (falls[0]) {
    const when = `${falls.length === 1 ? 'at' : `${falls.length} times, first at`} ${formatInstant(falls[0].to)}`;
    yield `the reading falls ${when}. Values must be meter readings, not the consumption of each interval`;
  }
  const exchanges = new Set(result.errors.filter(({ cause }) => cause === 'meter-exchange').map(({ to }) => to));
  for (const time of exchanges)
    yield `another meter's readings go on from ${formatInstant(time)}: taken as an exchange`;
  if ('supplier' in tariff) yield* unbilledTimes(tariff.supplier, result);
}

function* unbilledTimes({ from, to, schedules }: SupplierTariff, { periods }: Recalculation): Generator<string> {
  for (const { source, spans } of schedules) {
    const unplanned = spans.reduce((rest, span) => rest - (span.to - span.from), to - from);
    if (unplanned > 0)
      yield `for ${formatDuration(unplanned)} of the billing period, ${source} has no day profile and is not billed`;
  }
  const [first = from, last = to] = [periods[0]?.from, periods.at(-1)?.to];
  if (schedules.some(({ spans }) => spans.some((span) => span.from < first || span.to > last))) {
    const text = (...times: number[]): string => times.map(formatInstant).join(' to ');
    yield `the billing period is ${text(from, to)}, but usable readings cover only ${text(first, last)}`;
  }
}
