import { after, every } from '../../base/clock.ts';
import type { Scope } from '../../base/scope.ts';
import { floorTo, MINUTE, SECOND } from '../../base/time.ts';
import type { Household } from './household.ts';

/** Well past the 27 seconds that a gateway tolerates. */
const CLOCK_ERROR = 2 * MINUTE;
/** Within the five retries, a minute apart, of a default profile. */
const LONGEST_OUTAGE = 150 * SECOND;

/** Call it before the gateway starts. A faulty meter needs nothing here: it has the wrong key. */
export function afflict({ place, gateway, cables }: Household, interval: number, scope: Scope): void {
  const { clock } = scope;
  const { fault, firstPeriod, delay } = place;
  const inEveryOtherPeriod = (offset: number, task: () => void): void =>
    void every(clock, 2 * interval, task, firstPeriod + delay + floorTo(offset, SECOND));

  if (fault === 'clock') gateway.chassis.change({ rtc: { ...gateway.chassis.condition.rtc, offset: CLOCK_ERROR } });
  if (fault === 'outage') {
    inEveryOtherPeriod(-SECOND, () => {
      cables.unplug('wan');
      after(clock, Math.min(interval / 3, LONGEST_OUTAGE), () => cables.plug('wan'));
    });
  }
  if (fault === 'power-cut') {
    inEveryOtherPeriod(interval / 3, () => {
      scope.spawn(gateway.cutPower());
      after(clock, interval / 6, () => scope.spawn(gateway.start()));
    });
  }
}
