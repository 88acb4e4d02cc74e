import { z } from 'zod';
import { certificate, deviceId, label } from '../profiles/fields.ts';

/** Admits a display, prepayment interface or load switch to the gateway's `devices` endpoint. */
export const hanDeviceProfile = z.strictObject({
  kind: z.literal('han-device'),
  id: deviceId,
  name: label.optional(),
  certificate,
});
