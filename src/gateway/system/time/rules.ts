import { formatDuration, formatInstant, MINUTE } from '../../../base/time.ts';
import type { TimeSample } from '../../../protocol/ntp/exchange.ts';

const SHORTEST_MEASURING_PERIOD = 15 * MINUTE;
/** ST 7.5: 3 % of the shortest measuring period that is allowed for billing. */
export const TOLERANCE: number = 0.03 * SHORTEST_MEASURING_PERIOD;
/** How far the real-time clock may drift without power, by its data sheet. */
const RTC_ERROR = 20e-6;

/** TR-03109-1, 3.2.6.3. An answer is `uncertain` if the time on the way leaves open whether the clock is in tolerance. */
export function judgeSample({ offset, roundTrip, serverError }: TimeSample): 'good' | 'uncertain' | 'deviating' {
  const uncertainty = roundTrip / 2 + serverError;
  if (roundTrip > TOLERANCE || uncertainty >= TOLERANCE) return 'uncertain';
  if (Math.abs(offset) + uncertainty <= TOLERANCE) return 'good';
  return Math.abs(offset) - uncertainty > TOLERANCE ? 'deviating' : 'uncertain';
}

export interface RtcReading {
  readonly shown: number;
  readonly stopped: boolean;
  /** The time of the newest log record. */
  readonly lastKnown: number;
  readonly afterPowerCut: boolean;
}

/** ST 7.5: why the real-time clock cannot give the time at boot, if it cannot. */
export function rtcFault({ shown, stopped, lastKnown, afterPowerCut }: RtcReading): string | undefined {
  if (stopped) return 'the real-time clock stopped while the power was off';
  if (shown < lastKnown - TOLERANCE) {
    return `the real-time clock is earlier than the last log record, of ${formatInstant(lastKnown)}`;
  }
  if (afterPowerCut && (shown - lastKnown) * RTC_ERROR > TOLERANCE) {
    const outage = formatDuration(Math.round((shown - lastKnown) / MINUTE) * MINUTE);
    return `in ${outage} without power, the real-time clock may have drifted by more than ${formatDuration(TOLERANCE)}`;
  }
  return undefined;
}
