import { after, every } from '../../base/clock.ts';
import { attempt, causeOf, type Rejection } from '../../base/rejection.ts';
import { MINUTE } from '../../base/time.ts';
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
        await anchor(context);
        return findings;
      },
    });

    const react = ({ code, message }: Rejection): void => {
      if (code === 'store.integrity') attempt(() => report(message));
      state.enterSecureState(code === 'store.integrity' ? 'store-integrity' : 'store-failure', message);
    };
    // Not at once: the trouble may come from inside a transaction that is about to be undone.
    context.on(
      store.trouble,
      (trouble) => void (state.mode === 'operational' && after(clock, 0, () => react(trouble))),
    );

    // An accelerated run anchors with the self-test only, since each anchor is a file written.
    const anchorIfDurable = (): void => void (hardware.durable() && scope.spawn(anchor(context)));
    every(clock, ANCHOR_PERIOD, anchorIfDurable);
    context.on(context.configuration.changed, anchorIfDurable);
  },
};

function anchor({ store, state, scope }: Context): Promise<void> {
  return store.anchor().catch((error: unknown) => {
    if (!scope.closed) state.enterSecureState('security-module', causeOf(error));
  });
}
