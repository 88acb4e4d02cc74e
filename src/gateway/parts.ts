import type { Part } from './context.ts';
import { alarmDelivery, reportDelivery } from './wan/delivery.ts';

/** In the order in which they start. */
export const PARTS: readonly Part[] = [alarmDelivery, reportDelivery];
