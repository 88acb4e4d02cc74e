import { after, every } from '../../base/clock.ts';
import { attempt, causeOf } from '../../base/rejection.ts';
import { DAY, MINUTE } from '../../base/time.ts';
import { INTEGRITY_VIOLATED } from '../audit/events/system.ts';
import type { Context, Part } from '../context.ts';

const ANCHOR_PERIOD = 15 * MINUTE;

/** FDP_SDI.2: checks the stored data, and keeps its anchor in the security module up to date. */
export const integrity: Part = {
  name: 'integrity',
  essential: true,
  start(context) {
    const { store, audit, hardware, clock, state, scope } = context;
    const report = (finding: string): void => {
      if (!state.causes.includes('store-integrity')) audit.record(INTEGRITY_VIOLATED, { message: finding });
    };
    context.addSelfCheck({
      name: 'stored-data',
      secureState: 'store-integrity',
      async run(occasion) {
        const findings = store.verify(occasion === 'periodic' ? 'rolling' : 'all');
        if (findings.length > 0) report(findings.join('; '));
        if (occasion !== 'periodic') await anchor(context);
        return findings;
      },
    });

    context.on(store.trouble, ({ code, message }) => {
      const cause = code === 'store.integrity' ? 'store-integrity' : 'store-failure';
      if (state.causes.includes(cause)) return;
      // Not at once: the trouble may come from inside a transaction that is about to be undone.
      after(clock, 0, () => {
        if (cause === 'store-integrity') attempt(() => report(message));
        state.enterSecureState(cause, message);
      });
    });

    // Each anchor is a file written, which an accelerated run can afford once a day.
    every(clock, ANCHOR_PERIOD, (due) => (hardware.durable() || due % DAY === 0) && scope.spawn(anchor(context)));
    context.on(context.configuration.changed, () => scope.spawn(anchor(context)));
  },
};

function anchor({ store, state, scope }: Context): Promise<void> {
  return store.anchor().catch((error: unknown) => {
    if (!scope.closed) state.enterSecureState('security-module', causeOf(error));
  });
}
