import { formatInstant } from '../../../base/time.ts';
import { POWER_RESTORED, STOPPED, TIME_INVALID } from '../../audit/events/system.ts';
import type { Core, Part } from '../../context.ts';
import { clockMemory } from './memory.ts';
import { rtcFault } from './rules.ts';
import { Timekeeper } from './timekeeper.ts';

export const timekeeping: Part = {
  name: 'time',
  essential: true,
  boot: readRtc,
  start(context) {
    const { state, configuration, deviceClock, on, addSelfCheck } = context;
    const keeper = new Timekeeper(context);
    on(deviceClock.jumped, (jump) => keeper.noticeJump(jump));
    on(configuration.changed, (changes) => {
      if (changes.some(({ kind }) => kind === 'settings' || kind === 'administrator')) keeper.planSoon();
    });
    addSelfCheck({
      name: 'time-deviation',
      secureState: 'time-deviation',
      run: (occasion) => (occasion === 'requested' ? keeper.synchronise() : []),
    });
    addSelfCheck({ name: 'time-valid', run: () => (state.timeValid ? [] : ['the gateway has no valid time']) });
  },
};

/** Takes the time from the real-time clock, if that can be trusted. */
function readRtc({ store, audit, state, chassis, deviceClock }: Core): void {
  const [newest] = audit.read('system', { count: 1, newestFirst: true }).records;
  const lastKnown = newest ? Date.parse(newest.datetime) : deviceClock.now();
  const memory = clockMemory(store).range()[0]?.value;
  const afterPowerCut = memory !== undefined && newest?.event_type !== STOPPED.type;
  const { stopped } = chassis.condition.rtc;
  const remembered = memory?.valid === false ? 'the clock was invalid when the gateway last ran' : undefined;
  const fault = rtcFault({ shown: deviceClock.now(), stopped, lastKnown, afterPowerCut }) ?? remembered;

  // The last known time is the best guess, and keeps the logs in order.
  if (stopped) deviceClock.adjust(lastKnown - deviceClock.now(), { stopped: false });
  state.timeValid = fault === undefined;
  store.transaction(() => {
    clockMemory(store).put('state', { confirmedAt: deviceClock.now(), overdue: false, ...memory, valid: !fault });
    if (afterPowerCut) {
      audit.record(POWER_RESTORED, { message: `the power failed after ${formatInstant(lastKnown)}, and is back` });
    }
    if (fault) audit.record(TIME_INVALID, { message: fault });
  });
}
