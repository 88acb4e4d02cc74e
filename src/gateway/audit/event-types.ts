import * as cls from './events/cls.ts';
import * as commissioning from './events/commissioning.ts';
import * as delivery from './events/delivery.ts';
import * as firmware from './events/firmware.ts';
import * as han from './events/han.ts';
import * as management from './events/management.ts';
import * as metering from './events/metering.ts';
import * as policy from './events/policy.ts';
import * as profiles from './events/profiles.ts';
import * as radio from './events/radio.ts';
import * as system from './events/system.ts';
import * as wired from './events/wired.ts';

const FEATURES = [
  cls,
  commissioning,
  delivery,
  firmware,
  han,
  management,
  metering,
  policy,
  profiles,
  radio,
  system,
  wired,
];

/** The type of every event that the gateway can log. */
export const EVENT_TYPES: readonly string[] = FEATURES.flatMap((events) =>
  Object.values(events).map(({ type }) => type),
);
