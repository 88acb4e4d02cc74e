import { z } from 'zod';
import { type Clock, within } from '../../base/clock.ts';
import { Rejection } from '../../base/rejection.ts';
import type { Scope } from '../../base/scope.ts';
import { MINUTE } from '../../base/time.ts';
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

/** Resolves with the profile's next report to arrive. */
export async function readOnDemand(
  clock: Clock,
  { emt, askAdministrator }: Desk,
  demand: Demand,
): Promise<ReceivedReport> {
  let stopWaiting = (): void => {};
  const arrived = new Promise<ReceivedReport>((resolve) => {
    stopWaiting = emt.received.on((received) => received.report.profileId === demand.profile && resolve(received));
  });
  try {
    const { recipients } = await askAdministrator(demand);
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
