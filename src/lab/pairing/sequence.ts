import type { MeterValue } from '../../base/reading.ts';
import { formatDuration } from '../../base/time.ts';
import type { Telegram } from '../../protocol/wmbus/telegram.ts';
import type { Checklist, Evidence } from './checklist.ts';

/** A meter's telegram, with its time of arrival where the source knows one. */
export interface Arrival {
  readonly telegram: Telegram;
  readonly at: number | undefined;
  /** Missing if it could not be opened. */
  readonly values: readonly MeterValue[] | undefined;
}

/** OMS spreads the interval by 3 % on purpose; a receiver and a network add their own jitter. */
const TOLERANCE = { share: 0.1, least: 250 } as const;
/** Access numbers up to this far behind, or across the wrap, still belong to the same run. */
const NEAR = 16;

/** Judges the counters, access numbers and times of distinct telegrams, in the order in which they were sent. */
export function checkSequence(list: Checklist, ordered: readonly Arrival[]): void {
  const pairs = ordered.flatMap((next, index): [Arrival, Arrival][] => {
    const last = ordered[index - 1];
    return last ? [[last, next]] : [];
  });
  if (pairs.length === 0) {
    for (const layer of ['counter', 'timing'] as const)
      if (ordered.length > 0) list.skip(layer, 'this needs at least two telegrams');
    return;
  }
  checkCounters(list, pairs);
  checkRhythm(
    list,
    pairs.filter(([last, next]) => continues(list, last, next)),
  );
}

function counterOf({ telegram }: Arrival): number | undefined {
  return telegram.afl?.counter ?? telegram.transport?.counter;
}

function accessOf({ telegram }: Arrival): number {
  return telegram.transport?.accessNumber ?? 0;
}

function stepBetween(last: Arrival, next: Arrival): number {
  return (accessOf(next) - accessOf(last)) & 0xff;
}

/** A telegram that fills a gap behind its successor is late: it has neither been lost nor reset the counter. */
export function inOrderOfSending(list: Checklist, arrivals: readonly Arrival[]): Arrival[] {
  const ordered: Arrival[] = [];
  for (const arrival of arrivals) {
    const counter = counterOf(arrival) ?? Number.NaN;
    const recent = ordered.slice(-NEAR);
    const gap = recent.findIndex((next, index) => {
      const last = recent[index - 1];
      const inOrder = last && (counterOf(last) ?? 0) < counter && counter < (counterOf(next) ?? 0);
      return inOrder && stepBetween(last, arrival) < stepBetween(last, next);
    });
    if (gap >= 0)
      list.fail('late', `the telegram with the counter ${counter} came after a later one`, arrival.telegram);
    ordered.splice(gap < 0 ? ordered.length : ordered.length - recent.length + gap, 0, arrival);
  }
  return ordered;
}

function checkCounters(list: Checklist, pairs: readonly [Arrival, Arrival][]): void {
  let first: number | undefined;
  for (const [last, next] of pairs) {
    const [before, after] = [counterOf(last), counterOf(next)];
    if (before === undefined || after === undefined) continue;
    const { bytes, afl } = next.telegram;
    const evidence: Evidence = { bytes, offset: afl?.counter === undefined ? undefined : afl.macOffset - 4 };
    first ??= before;
    if (after === before) list.fail('stuck-counter', `two different telegrams carry the counter ${after}`, evidence);
    else if (after < before) list.fail('reset-counter', `the counter fell from ${before} to ${after}`, evidence);
    else list.pass('counter', `it rose from ${first} to ${after}`);
  }
}

/** Whether the access number goes on, be it with a gap. */
function continues(list: Checklist, last: Arrival, next: Arrival): boolean {
  const step = stepBetween(last, next);
  const jump = `the access number went from ${accessOf(last)} to ${accessOf(next)}`;
  const restarted = step > NEAR && accessOf(next) <= 1;
  if (restarted) list.fail('restart', `${jump}: the meter has started anew`, next.telegram);
  else if (step > 1 && !list.has('bad-crc')) list.fail('lost', `${jump}: ${step - 1} did not arrive`, next.telegram);
  return !restarted && step > 0;
}

function checkRhythm(list: Checklist, pairs: readonly [Arrival, Arrival][]): void {
  const gaps = pairs.flatMap(([last, next]) =>
    last.at === undefined || next.at === undefined
      ? []
      : { next, length: next.at - last.at, steps: stepBetween(last, next) },
  );
  const usual = gaps.map(({ length, steps }) => length / steps).sort((a, b) => a - b)[gaps.length >> 1];
  if (usual === undefined) {
    list.pass('timing', 'none lost or doubled; the lines carry no times, so the interval was not judged');
    return;
  }
  list.pass('timing', `one telegram every ${formatDuration(usual)}, none lost or doubled`);
  const stray = gaps.find(
    ({ length, steps }) =>
      Math.abs(length - steps * usual) > Math.max(TOLERANCE.share * steps * usual, TOLERANCE.least),
  );
  if (!stray) return;
  const expected = formatDuration(stray.steps * usual);
  list.fail(
    'late',
    `a telegram came ${formatDuration(stray.length)} after the one before, not ${expected}`,
    stray.next.telegram,
  );
}
