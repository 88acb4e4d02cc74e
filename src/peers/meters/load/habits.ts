import type { MediumName } from '../medium.ts';
import type { ModelLoadSettings } from '../settings.ts';

/** How demand spreads over the day and the year. The shapes are our own, drawn to look like German load profiles. */
export interface Habits {
  /** The weight of each hour on Berlin's clocks. */
  readonly workday: readonly number[];
  readonly weekend: readonly number[];
  /** How far mid-January lies above the year's mean, and mid-July below it. */
  readonly winterShare: number;
  /** How far quarter hours and days scatter, from 0 to 1. */
  readonly scatter: number;
  /** The chance that an oven or a shower runs in a quarter hour of weight 10. */
  readonly burstChance: number;
  /** The share of its weight that flows without a burst. A tap is either open or shut. */
  readonly baseShare: number;
}

const FLAT: readonly number[] = new Array(24).fill(10);
const CONSTANT: Habits = { workday: FLAT, weekend: FLAT, winterShare: 0, scatter: 0, burstChance: 0, baseShare: 1 };

const HOME_POWER: Habits = {
  workday: [5, 4, 4, 4, 4, 5, 10, 13, 11, 9, 9, 10, 12, 12, 10, 9, 11, 15, 19, 20, 18, 15, 12, 8],
  weekend: [6, 5, 4, 4, 4, 4, 5, 7, 12, 15, 16, 18, 19, 16, 13, 12, 12, 15, 18, 19, 17, 14, 12, 9],
  winterShare: 0.2,
  scatter: 0.3,
  burstChance: 0.06,
  baseShare: 1,
};

const HEATING: Habits = {
  workday: [4, 4, 4, 4, 6, 14, 19, 17, 13, 11, 10, 9, 9, 9, 9, 10, 12, 14, 15, 15, 13, 11, 7, 4],
  weekend: [4, 4, 4, 4, 4, 6, 12, 17, 18, 15, 13, 11, 10, 10, 10, 11, 12, 14, 15, 15, 13, 11, 8, 5],
  winterShare: 0.85,
  scatter: 0.5,
  burstChance: 0.02,
  baseShare: 1,
};

const TAPS: Habits = {
  workday: [1, 0.3, 0.3, 0.3, 1, 5, 22, 26, 14, 8, 7, 8, 11, 10, 7, 7, 9, 13, 18, 20, 17, 15, 10, 4],
  weekend: [3, 1, 0.3, 0.3, 0.3, 1, 3, 9, 21, 26, 21, 17, 17, 15, 11, 10, 11, 14, 17, 18, 15, 13, 10, 6],
  winterShare: -0.08,
  scatter: 0.6,
  burstChance: 0.3,
  baseShare: 0,
};

const BUSINESS_HOURS = {
  workday: [4, 4, 4, 4, 4, 4, 6, 12, 21, 24, 25, 25, 22, 22, 23, 22, 20, 16, 10, 6, 5, 4, 4, 4],
  weekend: [4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 4, 4, 4, 4, 4, 4, 4, 4, 4],
  scatter: 0.15,
} as const;

const HOUSEHOLD: Readonly<Record<MediumName, Habits>> = {
  electricity: HOME_POWER,
  heat: HEATING,
  gas: HEATING,
  water: TAPS,
  'hot-water': TAPS,
};

export function habitsOf(model: ModelLoadSettings['model'], medium: MediumName): Habits {
  if (model === 'household') return HOUSEHOLD[medium];
  return model === 'business' ? { ...HOUSEHOLD[medium], ...BUSINESS_HOURS } : CONSTANT;
}
