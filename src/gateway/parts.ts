import { clsProxy } from './cls/proxy.ts';
import { commissioning } from './commissioning/part.ts';
import type { Part } from './context.ts';
import { han } from './han/han.ts';
import { radio } from './lmn/radio.ts';
import { wiredLmn } from './lmn/wired/part.ts';
import { meteringPart } from './metering/part.ts';
import { firmwareUpdate } from './system/firmware/part.ts';
import { alarmDelivery, reportDelivery } from './wan/delivery.ts';
import { management } from './wan/management/part.ts';
import { wakeupService } from './wan/wakeup.ts';

/** In the order in which they start: metering before its sources, and the wake-up last, when every command is served. */
export const PARTS: readonly Part[] = [
  management,
  alarmDelivery,
  meteringPart,
  commissioning,
  reportDelivery,
  radio,
  wiredLmn,
  clsProxy,
  han,
  firmwareUpdate,
  wakeupService,
];
