import { z } from 'zod';
import { Rejection } from '../../base/rejection.ts';
import { HAN_DEVICE_KINDS } from '../firmware/manifest.ts';
import { deviceId, identifier, instant } from '../profiles/fields.ts';

/** ST 1.5.11, phases 3 to 7, and the end. A gateway only moves forward. */
const LIFE_CYCLE = [
  'pre-personalisation',
  'integration',
  'installation',
  'personalisation',
  'operation',
  'decommissioned',
] as const;
export type LifePhase = (typeof LIFE_CYCLE)[number];

/** The market participants whose credentials are held for a meter. Until a hand-over, the administrator holds the place. */
export const HOLDER_ROLES = ['supplier', 'network-operator'] as const;
export type HolderRole = (typeof HOLDER_ROLES)[number];

export const ADMITTED_KINDS = ['meter', ...HAN_DEVICE_KINDS] as const;
export const METER_LINKS = ['wmbus', 'hdlc'] as const;

/** How far a device behind the gateway has come. It holds no key and no consumption. */
const deviceProgress = z.object({
  device: deviceId,
  kind: z.enum(ADMITTED_KINDS),
  link: z.enum(METER_LINKS).optional(),
  /** `admitted` until it is heard, and `missed` if its pairing window closes first. */
  stage: z.enum(['admitted', 'missed', 'heard', 'commissioned', 'decommissioned']),
  windowEnds: instant,
  commissionedAt: instant.optional(),
  meteringPoint: z.string().optional(),
  /** The ids of `emt` profiles. */
  holders: z.partialRecord(z.enum(HOLDER_ROLES), identifier),
  keysRenewedAt: instant.optional(),
  /** Of a HAN device: the meters whose values it gets. */
  joined: z.array(deviceId),
});
export type DeviceProgress = z.output<typeof deviceProgress>;

/** A gateway's answer to every step, so that the inventory follows whichever way the answer travels. */
export const progress = z.object({
  /** Rises with each change. */
  revision: z.int(),
  phases: z.array(z.object({ phase: z.enum(LIFE_CYCLE), since: instant })).min(1),
  devices: z.array(deviceProgress),
});
export type Progress = z.output<typeof progress>;

export function phaseOf({ phases }: Pick<Progress, 'phases'>): LifePhase {
  return phases.at(-1)?.phase ?? 'pre-personalisation';
}

/** What the inventory keeps of an installation. Empty for a device that is only pre-notified. */
export const installation = z.object({
  /** Of a gateway. */
  lifeCycle: progress.omit({ devices: true }).optional(),
  /** Of a gateway: certificates for the keys that it made on a terminal's visit, which wait for the next one. */
  issued: z.array(z.object({ purpose: z.enum(['tls', 'sig', 'enc', 'han']), certificate: z.string() })).optional(),
  /** Of any other device: the gateway that admitted it last, and what that says of it. */
  at: deviceId.optional(),
  progress: deviceProgress.optional(),
});
export type Installation = z.output<typeof installation>;

/** `first` names the missing step as its command does, such as `admit 1EMU0100000001`. */
export function outOfOrder(fact: string, first: string): Rejection {
  return new Rejection('commissioning.out-of-order', `${fact}. First: ${first}`);
}
