import { z } from 'zod';
import { address, certificate, duration, identifier, label } from './fields.ts';

/** The channel parameters of TR-03109-1, 3.4.6. */
export const channel = z
  .strictObject({
    keepAlive: z.boolean().default(true).describe('whether the channel stays open after an exchange'),
    idleTimeout: duration('0s', '48h').default('5m').describe('closes a silent channel; 0s means never'),
    maxSession: duration('30s', '48h').default('2d').describe('closes any channel'),
    retries: z.int().min(0).max(1000).default(5),
    retryWait: duration('1s', '1d').default('1m'),
  })
  .prefault({});

export type ChannelSettings = z.output<typeof channel>;

const certificates = z.strictObject({ tls: certificate, sig: certificate, enc: certificate });

const cipher = z.enum(['gcm', 'cbc-cmac']).default('gcm').describe('the content encryption of CMS');

export const administratorProfile = z.strictObject({
  kind: z.literal('administrator'),
  id: identifier,
  name: label.optional(),
  management: address.describe('where the gateway calls after a wake-up'),
  adminService: address,
  ntp: address,
  ntpTransport: z.enum(['tls', 'https']).default('tls').describe('with https, NTP goes to adminService'),
  certificates,
  cipher,
  channel,
});

export type AdministratorProfile = z.output<typeof administratorProfile>;

export const emtProfile = z.strictObject({
  kind: z.literal('emt'),
  id: identifier,
  name: label.optional(),
  addresses: z.array(address).min(1).max(8).describe('INFO-REPORT endpoints, tried in this order'),
  path: z
    .string()
    .regex(/^\/[\w./~-]{0,200}$/, 'expected a path such as /reports, of letters, digits and . / ~ _ -')
    .default('/reports'),
  certificates,
  cipher,
  compress: z.boolean().default(false),
  channel,
});

export type EmtProfile = z.output<typeof emtProfile>;

export type WanProfile = AdministratorProfile | EmtProfile;

export const crlProfile = z.strictObject({
  kind: z.literal('crl'),
  id: identifier,
  crl: z
    .string()
    .max(1 << 20)
    .includes('-----BEGIN X509 CRL-----', { error: 'expected a PEM CRL, or the path of a file with one' }),
});
