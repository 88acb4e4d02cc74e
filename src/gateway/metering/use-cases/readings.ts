import type { UseCase } from '../engine/use-case.ts';

/** TAF 6: the readings at the start of each day, to be sent when they are asked for. */
export const readingOnDemand: UseCase<object> = { keeps: 'daily', reports: 'readings', start: () => ({}) };

/** TAF 7: the readings of every target time. */
export const readingSeries: UseCase<object> = { keeps: 'all', reports: 'readings', start: () => ({}) };
