import { formatDuration, parseDuration } from '../../base/time.ts';
import type { MeterProfile } from '../profiles/meter.ts';

const PERIODS = ['15m', '30m', '1h', '2h', '3h', '6h', '12h'];

/** How an evaluation profile captures a meter. Unless given, its period is the shortest that the meter can fill. */
export function gridFor(
  { interval, link }: MeterProfile,
  period?: string,
): { registrationPeriod: string; captureWindow: string | undefined } {
  const registrationPeriod = period ?? PERIODS.find((text) => parseDuration(text) >= parseDuration(interval)) ?? '1d';
  // A wireless meter sends when it likes, so any telegram counts for the nearest point of the grid.
  const captureWindow = link === 'wmbus' ? formatDuration(parseDuration(registrationPeriod) / 2) : undefined;
  return { registrationPeriod, captureWindow };
}
