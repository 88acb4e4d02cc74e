// What the console's server and its page say to each other. Instants are Unix milliseconds, unless they are ISO text.

import type { AdminCalls } from './admin.ts';
import type { BenchCalls } from './bench.ts';
import type { Refusal } from './common.ts';
import type { FirmwareCalls, InventoryCalls } from './devices.ts';
import type { MarketCalls } from './market.ts';
import type { SiteCalls } from './site.ts';
import type { TrainingCalls } from './training.ts';

export interface Calls
  extends SiteCalls,
    AdminCalls,
    FirmwareCalls,
    InventoryCalls,
    MarketCalls,
    BenchCalls,
    TrainingCalls {}

export type Answer<Result> = { readonly result: Result; readonly error?: undefined } | { readonly error: Refusal };
