import { Rejection } from '../../base/rejection.ts';
import { formatInstant, parseInstant } from '../../base/time.ts';
import { raiseTariffEvent, sendOnDemand } from '../../protocol/management/tariff.ts';
import { ORDER_EXPIRED, STAGE_ORDERED } from '../audit/events/metering.ts';
import type { Context } from '../context.ts';
import type { Account } from './account.ts';
import { DAILY_RETENTION } from './archive.ts';
import { fromWallClock, sinceMidnight } from './engine/grid.ts';
import type { Dispatch } from './engine/outcome.ts';
import type { Metering } from './metering.ts';

export function serveTariffOperations(context: Context, metering: Metering): void {
  const accountOf = (id: string): Account => {
    const account = metering.accounts.find(({ record }) => record.current && record.profile.id === id);
    if (!account) throw new Rejection('tariff.not-found', `no evaluation profile ${id} is installed`);
    return account;
  };

  context.serve(raiseTariffEvent, ({ profile: id, event, from, expires }) => {
    const account = accountOf(id);
    const { profile, calendar, finished, state } = account.evaluation;
    if (profile.taf !== 5)
      throw new Rejection('tariff.no-events', `${id} is a TAF ${profile.taf}; only TAF 5 has events`);
    const stage = new Map(Object.entries(profile.events)).get(event);
    if (stage === undefined) {
      throw new Rejection(
        'tariff.event-unknown',
        `${id} has no event ${event}; it has ${Object.keys(profile.events).join(', ')}`,
      );
    }
    const target = calendar.targets.next(
      Math.max(context.clock.now(), state.settled, from ? parseInstant(from) : 0) - 1,
    );
    const [time, consumers] = [formatInstant(target), [profile.consumer]];
    if (finished || (expires !== undefined && parseInstant(expires) < target)) {
      const message = `event ${event} for ${id} was dropped: it could take effect at ${time}, but ${finished ? 'the profile' : 'the order'} has expired by then`;
      context.audit.record(ORDER_EXPIRED, {
        message,
        german: `Der abgelaufene Tarifwechsel ${event} für ${id} wurde verworfen.`,
        consumers,
      });
      throw new Rejection('tariff.order-expired', message);
    }
    metering.change(() => {
      account.evaluation.useCase.order?.(state.rule, stage, target);
      account.amend({});
      const german = `Das Ereignis ${event} schaltet ${id} ab ${time} auf Tarifstufe ${stage}.`;
      context.audit.record(STAGE_ORDERED, {
        message: `event ${event} switches ${id} to stage ${stage} from ${time}`,
        german,
        consumers,
      });
    });
    return { stage, from: time };
  });

  context.serve(sendOnDemand, ({ profile: id, day }) => {
    const account = accountOf(id);
    const { recipients } = account.record.profile;
    if (recipients.length === 0) throw new Rejection('tariff.no-recipient', `${id} has no recipients to send to`);
    const dispatch = day === undefined ? account.evaluation.current() : startOfDay(account, day, context.clock.now());
    if (!dispatch.slots?.length && !dispatch.registers?.length) {
      throw new Rejection(
        'tariff.no-values',
        `${id} has no values ${day === undefined ? 'yet' : `for the start of ${day}`}`,
      );
    }
    metering.change(() => metering.dispatch(account, dispatch));
    return { recipients, to: formatInstant(dispatch.to) };
  });
}

/** TAF 6. A recipient gets the kind of values that its profile allows it: registers, or readings. */
function startOfDay({ archive, evaluation }: Account, day: string, now: number): Dispatch {
  const time = fromWallClock(parseInstant(day) + sinceMidnight(evaluation.profile.dayStart));
  if (time <= now - DAILY_RETENTION) throw new Rejection('tariff.too-old', `${day} is over six weeks ago`);
  const at = { from: time, to: time };
  const justThen = { from: time - 1, to: time };
  if (evaluation.useCase.reports === 'readings') return { ...at, slots: archive.slots(justThen) };
  return { ...at, registers: archive.snapshots('daily', justThen)[0]?.registers ?? [] };
}
