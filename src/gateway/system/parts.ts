import type { Part } from '../context.ts';
import { verifiedBoot } from './firmware/boot.ts';
import { integrity } from './integrity.ts';
import { selfTest } from './self-test.ts';
import { separation } from './separation.ts';
import { storage } from './storage.ts';
import { timekeeping } from './time/timekeeping.ts';
import { violations } from './violations.ts';

/** They start before all others, and the self-test last, so that no application runs on a gateway that fails it. */
export const SYSTEM_PARTS: readonly Part[] = [
  timekeeping,
  verifiedBoot,
  integrity,
  storage,
  separation,
  violations,
  selfTest,
];
