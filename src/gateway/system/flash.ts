import type { Chassis, FlashArea } from './chassis.ts';

/**
 * Records for a log, each consumer's on its own, and bytes for the meter data. ST 7.1 asks for a calibration log that
 * lasts eight years: this one does at 34 records a day, and an undisturbed gateway writes three.
 */
const SIZES: Readonly<Record<FlashArea, number>> = {
  'system-log': 1_000_000,
  'consumer-log': 1_000_000,
  'calibration-log': 100_000,
  'meter-data': 4 * 2 ** 30,
};

/** What an area can hold in all, in its unit. */
export function capacityOf(area: FlashArea, { condition }: Chassis): number {
  return Math.round(SIZES[area] * (1 - (condition.flashLost[area] ?? 0)));
}

/** From 0 to 1, counting what cannot be used as taken. */
export function levelOf(area: FlashArea, used: number, chassis: Chassis): number {
  return Math.min(1, (SIZES[area] - capacityOf(area, chassis) + used) / SIZES[area]);
}
