import { z } from 'zod';
import { type Clock, within } from '../../base/clock.ts';
import { Rejection } from '../../base/rejection.ts';
import type { Scope } from '../../base/scope.ts';
import { formatInstant, MINUTE } from '../../base/time.ts';
import { order } from '../../protocol/control/messages.ts';
import { sendOnDemand } from '../../protocol/management/tariff.ts';
import { identifier } from '../../protocol/profiles/fields.ts';
import { Control } from '../admin/control.ts';
import type { Emt } from './emt.ts';
import type { HeadEnd } from './head-end.ts';
import type { ReceivedReport } from './reports.ts';
import { summaryOf } from './summary.ts';

const READING_TIME = 2 * MINUTE;
/** With the time for summoning the box, this fits into the ten minutes that a call to the desk may take. */
const LONGEST_WAIT = 5 * MINUTE;

export type Demand = z.output<typeof sendOnDemand.input>;

export interface Desk {
  readonly emt: Emt;
  readonly headEnd: HeadEnd;
  /** A market participant cannot call a gateway. It asks the administrator, who has the gateway send. */
  readonly askAdministrator: (demand: Demand) => Promise<z.output<typeof sendOnDemand.output>>;
}

const orderCall = z.strictObject({
  order,
  box: identifier.optional(),
  validFor: z.int().min(1).max(LONGEST_WAIT, 'is at most 5m').optional(),
});

/** Lets `smgw emt` reach the running market participant, through the address and token left in `directory`. */
export async function openDesk(scope: Scope, directory: string, desk: Desk): Promise<void> {
  const control = new Control();
  control.route('order', orderCall, (call) => desk.headEnd.send(call.order, call));
  control.route('read', sendOnDemand.input, async (demand) =>
    summaryOf((await readOnDemand(scope.clock, desk, demand)).report),
  );
  await control.open(scope, directory);
}

/** Resolves with the report that was asked for. It may arrive before the administrator's answer, and after older ones. */
export async function readOnDemand(
  clock: Clock,
  { emt, askAdministrator }: Desk,
  demand: Demand,
): Promise<ReceivedReport> {
  const candidates: ReceivedReport[] = [];
  let look = (): void => {};
  const stopWaiting = emt.received.on((received) => {
    if (received.report.profileId === demand.profile) candidates.push(received);
    look();
  });
  try {
    const { recipients, to } = await askAdministrator(demand);
    const arrived = new Promise<ReceivedReport>((resolve) => {
      look = () => {
        const found = candidates.splice(0).find(({ report }) => formatInstant(report.period.to) === to);
        if (found) resolve(found);
      };
      look();
    });
    return await within(clock, READING_TIME, 'report', arrived).catch(() => {
      const sent = `the gateway queued the values for ${recipients.join(', ') || 'nobody'}`;
      throw new Rejection(
        'emt.no-report',
        `${sent}, but no report of ${demand.profile} has come here. One under a pseudonym shows only in "smgw emt inbox"`,
      );
    });
  } finally {
    stopWaiting();
  }
}
