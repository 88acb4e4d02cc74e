import { z } from 'zod';
import { identifier, instant } from '../profiles/fields.ts';
import { managementObject, method, type OperationOf } from './operation.ts';

const EVALUATION = managementObject(15);

const event = z.strictObject({
  profile: identifier,
  event: identifier,
  /** Unless given, at once. */
  from: instant.optional(),
  /** An order that cannot take effect by then is dropped and reported. */
  expires: instant.optional(),
});

const switched = z.object({ stage: z.number(), from: z.string() });

export const raiseTariffEvent: OperationOf<typeof event, typeof switched> = {
  name: 'tariff.event',
  summary: 'Switches the stage of a TAF 5 at the next target time',
  verb: 'POST',
  path: method(EVALUATION, 1),
  input: event,
  output: switched,
  object: 'tariffs',
  inSecureState: false,
};

const demand = z.strictObject({
  profile: identifier,
  /** The readings and registers at the start of this day (TAF 6). Unless given, the current values. */
  day: z.iso.date('write a date like 2026-03-01').optional(),
});

const queued = z.object({
  recipients: z.array(z.string()),
  /** The end of the report's period, which tells it from older ones that are still on their way. */
  to: z.string(),
});

/** The values go to the profile's recipients. The administrator never sees them. */
export const sendOnDemand: OperationOf<typeof demand, typeof queued> = {
  name: 'tariff.send',
  summary: "Sends a day's or the current values to a profile's recipients",
  verb: 'POST',
  path: method(EVALUATION, 2),
  input: demand,
  output: queued,
  object: 'tariffs',
  inSecureState: false,
};
