import { z } from 'zod';
import { requireServerName } from '../socks/messages.ts';
import { address, certificate, duration, identifier, instant, label, normalisedText } from './fields.ts';
import { channel } from './wan.ts';

/** A controllable local system (CLS) in the HAN. */
export const controlBoxProfile = z.strictObject({
  kind: z.literal('cls'),
  id: identifier,
  name: label.optional(),
  certificate,
  /** Whose log records the box's channels. */
  consumer: identifier,
  /** Where the gateway dials the box, for HKS4 and HKS5. */
  address: address.optional(),
});

/** TR-03109-1, table 18. The peers' certificates are those of the two profiles named. */
export const proxyProfile = z
  .strictObject({
    kind: z.literal('proxy'),
    id: identifier,
    name: label.optional(),
    cls: identifier,
    emt: identifier,
    /** Who starts a channel: the control box (HKS3), the administrator (HKS4), or the gateway on `start` (HKS5). */
    scenario: z
      .string()
      .trim()
      .toUpperCase()
      .pipe(z.enum(['HKS3', 'HKS4', 'HKS5']))
      .default('HKS3'),
    /** Lets the administrator open a channel (HKS4) beside `scenario`. */
    alsoOnCommand: z.boolean().default(false),
    /** What the box asks for, by SOCKS or SNI. Unless given, the profile's id. */
    localServerName: normalisedText('a server name', (text) => requireServerName(text.trim().toLowerCase())).optional(),
    /** The market participant's endpoints for channels, tried in turn. */
    wanPeerAddresses: z.array(address).min(1).max(8),
    /** Where several profiles fit, or channels run short, the highest wins. */
    priority: z.int().min(0).max(255).default(0),
    validFrom: instant.optional(),
    validUntil: instant.optional(),
    channel,
    start: z
      .strictObject({
        every: duration('1m', '1y').optional(),
        /** The type of an event in the gateway's logs. */
        event: z.string().trim().min(1).max(100).optional(),
      })
      .optional(),
  })
  .refine(({ scenario, start }) => (scenario === 'HKS5') === Boolean(start?.every ?? start?.event), {
    path: ['start'],
    error: 'HKS5 needs start.every or start.event, and the other scenarios take neither',
  })
  .refine(({ validFrom, validUntil }) => !validFrom || !validUntil || validFrom < validUntil, {
    path: ['validUntil'],
    error: 'must be after validFrom',
  });

export type ControlBoxProfile = z.output<typeof controlBoxProfile>;
export type ProxyProfile = z.output<typeof proxyProfile>;
