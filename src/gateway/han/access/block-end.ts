import { formatInstant } from '../../../base/time.ts';
import { INTERFACE_BLOCKED, INTERFACE_UNBLOCKED } from '../../audit/events/han.ts';
import type { Context } from '../../context.ts';
import type { Table } from '../../store/store.ts';
import { BLOCK, type Lockout, NO_FAILURES } from './lockout.ts';

/** ST table 6.3, FIA_AFL.1: the return to the normal state is logged too, also if the gateway was off at the time. */
export function recordEndsOfBlocks({ store, audit, clock, on }: Context): void {
  const lockouts: Table<Lockout> = store.table('lockout');
  const blockedAt = (): number | undefined => lockouts.get('consumer')?.blockedAt;
  const release = (since: number): void => {
    // A failed login may have come between the block's end and this timer.
    if (blockedAt() === since) lockouts.put('consumer', NO_FAILURES);
    const message = `IF_GW_CON takes logins again; it was blocked from ${formatInstant(since)} to ${formatInstant(since + BLOCK)}`;
    audit.record(INTERFACE_UNBLOCKED, { message });
  };
  const plan = (): void => {
    const since = blockedAt();
    if (since !== undefined) clock.at(since + BLOCK, () => store.transaction(() => release(since)));
  };
  on(audit.occurred, ({ event }) => event === INTERFACE_BLOCKED && plan());
  plan();
}
