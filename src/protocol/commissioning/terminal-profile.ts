import { z } from 'zod';
import { address, certificate, identifier, label } from '../profiles/fields.ts';

/** A hand-held terminal that may bring the administrator's commands. It can command nothing itself. */
export const terminalProfile = z.strictObject({
  kind: z.literal('terminal'),
  id: identifier,
  name: label.optional(),
  address: address.describe('where the gateway finds it at its WAN port'),
  certificate,
});
