import { z } from 'zod';
import type { Frame, FrameContent } from './frame.ts';

// How stations on the wired LMN are addressed and timed. DIN VDE V 0418-63-7 fixes this and is not public, so all of it
// is own design, and a setting.

export const STATION = { master: 0x01, firstAssigned: 0x03, lastAssigned: 0x7e, broadcast: 0x7f } as const;

/** What a link carries: SML inside TLS, SML in the clear, or the pairing messages. */
const CHANNELS = ['tls', 'plain', 'sym'] as const;
export type Channel = (typeof CHANNELS)[number];

const selector = z.int().min(0).max(127);

export const busSettingsSchema = z.strictObject({
  addressOrder: z.enum(['station-first', 'selector-first']).default('station-first'),
  selectors: z
    .strictObject({
      tls: selector.default(1),
      plain: selector.default(3),
      sym: selector.default(6),
      assign: selector.default(1).describe('of the broadcast that asks new meters to take an address'),
      rollCall: selector.default(2).describe('of the broadcast that asks known meters to answer'),
    })
    .refine(({ tls, plain, sym, assign, rollCall }) => new Set([tls, plain, sym]).size === 3 && assign !== rollCall, {
      error: 'tls, plain and sym need three different selectors, and assign and rollCall two',
    })
    .prefault({}),
  slotTime: z.int().min(1).max(1000).default(10).describe('milliseconds'),
  responseTimeout: z.int().min(10).max(10_000).default(250).describe('milliseconds'),
  attempts: z.int().min(1).max(20).default(6).describe('how often a command is sent before its link is given up'),
  baudRate: z.int().min(300).max(4_000_000).default(921_600),
});

export type BusSettings = z.output<typeof busSettingsSchema>;

export const DEFAULT_BUS: BusSettings = busSettingsSchema.parse({});

/** A frame's way on the bus. Both of its addresses carry the same selector. */
export interface Route {
  readonly to: number;
  readonly from: number;
  readonly selector: number;
}

export function routed(settings: BusSettings, { to, from, selector }: Route, content: FrameContent): Frame {
  if (settings.addressOrder === 'station-first') {
    return { destination: [to, selector], source: [from, selector], ...content };
  }
  return { destination: [selector, to], source: [selector, from], ...content };
}

/** `undefined` unless both addresses have the LMN's two bytes. */
export function routeOf(settings: BusSettings, { destination, source }: Frame): Route | undefined {
  if (destination.length !== 2 || source.length !== 2) return undefined;
  const station = settings.addressOrder === 'station-first' ? 0 : 1;
  return { to: destination[station] ?? 0, from: source[station] ?? 0, selector: destination[1 - station] ?? 0 };
}

export function channelOf(settings: BusSettings, selector: number): Channel | undefined {
  return CHANNELS.find((channel) => settings.selectors[channel] === selector);
}

/** What the wire shows when two stations send at once: in effect, the dominant level of each bit. */
export function superimpose(one: Buffer, other: Buffer): Buffer {
  const length = Math.max(one.length, other.length);
  return Buffer.from(Array.from({ length }, (_byte, at) => (one[at] ?? 0xff) & (other[at] ?? 0xff)));
}
