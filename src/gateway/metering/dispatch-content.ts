import type { ValueList } from '../../protocol/billing-xml/value-list.ts';
import type { Account } from './account.ts';
import type { Dispatch, Period } from './engine/outcome.ts';
import { derivedLists, originalLists, withGapsShown } from './value-lists.ts';

export interface Content {
  readonly period: Period;
  readonly lists: readonly ValueList[];
}

const MOST_SLOTS = 1000;

/** The reports for one dispatch: one, unless it is a long series. */
export function* contentsOf({ record, archive, evaluation }: Account, dispatch: Dispatch): Generator<Content> {
  const { from, to, registers, slots } = dispatch;
  const { calendar, useCase, meters, state } = evaluation;
  const period = (start: number, end: number): Period => ({
    from: Math.min(Math.max(start, state.start), end),
    to: end,
  });
  if (registers || slots) {
    const derived = derivedLists(record.profile.id, [{ time: to, registers: registers ?? [] }]);
    yield { period: period(from, to), lists: [...originalLists(slots ?? []), ...derived] };
    return;
  }
  const targets = useCase.keeps === 'daily' ? calendar.days : calendar.targets;
  for (let start = from, end = from; start < to; start = end) {
    for (let count = 0; count < MOST_SLOTS && end < to; count++) end = Math.min(targets.next(end), to);
    const part = { from: start, to: end };
    const kept = archive.slots(part);
    if (kept.length === 0 && end < to) continue;
    const complete = kept[0]?.target === targets.next(start) && kept[0].samples.length >= meters.length;
    const before = complete ? [] : archive.newest('origin', start);
    yield {
      period: period(start, end),
      lists: originalLists(withGapsShown([...before, ...kept], part, targets, meters)),
    };
  }
}
