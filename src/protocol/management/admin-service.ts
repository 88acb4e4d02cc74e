import { z } from 'zod';
import { deviceId } from '../profiles/fields.ts';
import { logRecord } from './logs.ts';

// The resources of ADMIN-SERVICE, where the gateway is the HTTP client (TR-03109-1, 3.2.3.2). All take a POST.

export const ALARM_PATH = '/gwa/alarms';
export const NTP_PATH = '/gwa/ntp';
/** For a pseudonymised report to the market participant whose profile has this id. */
export const FORWARD_PATH = '/gwa/forward/{id}';

export const OCTET_STREAM = 'application/octet-stream';

export const alarm = z.object({
  /** Stays the same when the alarm is delivered again. */
  id: z.string().min(1).max(200),
  gatewayId: deviceId,
  record: logRecord.loose(),
});

export type Alarm = z.output<typeof alarm>;
