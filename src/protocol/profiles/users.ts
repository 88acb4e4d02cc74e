import { z } from 'zod';
import { certificate, identifier, label } from './fields.ts';

export const username = z.string().regex(/^[A-Za-z0-9][\w.@-]{0,62}$/, 'expected up to 63 letters, digits and . @ _ -');

export const password = z
  .string({ error: 'expected text; put a password of digits in quotes' })
  .min(8, 'a password has at least 8 characters')
  .max(128, 'a password has at most 128 characters');

export const consumerProfile = z.strictObject({
  kind: z.literal('consumer'),
  id: identifier,
  name: label.optional(),
  username: username.optional().describe('for HTTP Digest, together with a password'),
  password: password.optional(),
  certificate: certificate.optional(),
});

export type ConsumerProfile = z.output<typeof consumerProfile>;

export const technicianProfile = z.strictObject({
  kind: z.literal('technician'),
  id: identifier,
  name: label.optional(),
  certificate,
});

export type TechnicianProfile = z.output<typeof technicianProfile>;
