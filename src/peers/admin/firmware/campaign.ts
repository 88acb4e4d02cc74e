import { z } from 'zod';
import { product } from '../../../protocol/firmware/manifest.ts';
import { refusal } from '../../../protocol/firmware/ota.ts';
import { hasEnded, UPDATE_STATES, type Update } from '../../../protocol/management/firmware.ts';

const deviceProgress = z.object({
  device: z.string(),
  gateway: z.string(),
  model: product.omit({ hardware: true }),
  state: z.enum(['queued', ...UPDATE_STATES]),
  /** Index of the image that is on its way. */
  part: z.int(),
  /** Bytes of it that the gateway last reported. */
  received: z.int().optional(),
  attempts: z.int(),
  /** Of the gateway's last report. */
  sequence: z.int(),
  /** When the administrator next turns to this device. */
  due: z.number().optional(),
  failure: refusal.optional(),
});
export type DeviceProgress = z.output<typeof deviceProgress>;

export const campaign = z.object({
  id: z.int(),
  created: z.string(),
  supplier: z.string().optional(),
  version: z.string().optional(),
  unchecked: z.boolean(),
  /** `now` or a time. Absent until the activation is authorised. */
  activation: z.string().optional(),
  images: z.array(z.object({ hash: z.string(), size: z.int() })),
  devices: z.array(deviceProgress),
});
export type Campaign = z.output<typeof campaign>;

export interface CampaignSummary extends Omit<Campaign, 'devices'> {
  readonly devices: number;
  readonly states: Partial<Record<DeviceProgress['state'], number>>;
  /** Devices whose latest step was held up, and will be tried again. */
  readonly deferred: number;
  /** Every device has reached an end, or waits for its activation. */
  readonly settled: boolean;
}

export function isOpen({ state }: DeviceProgress): boolean {
  return state === 'queued' || !hasEnded(state);
}

/** A part that is not the last changes nothing in the device, and is activated as soon as it is there. */
export function activationOf({ images, activation }: Campaign, { part }: DeviceProgress): string | undefined {
  return part + 1 < images.length ? 'now' : activation;
}

export function summarise(campaign: Campaign): CampaignSummary {
  const states: CampaignSummary['states'] = {};
  for (const { state } of campaign.devices) states[state] = (states[state] ?? 0) + 1;
  const rests = (progress: DeviceProgress): boolean => {
    const activation = activationOf(campaign, progress);
    if (progress.state === 'scheduled') return activation !== 'now';
    return !isOpen(progress) || (progress.state === 'ready' && !activation);
  };
  const { devices } = campaign;
  const deferred = devices.filter((progress) => isOpen(progress) && progress.failure).length;
  return { ...campaign, devices: devices.length, states, deferred, settled: devices.every(rests) };
}

/** What the administrator does about a gateway's report. */
export type Reaction = 'ignore' | 'wait' | 'go-on' | 'try-again';

/** Moves a device on by what its gateway reports. */
export function follow(campaign: Campaign, progress: DeviceProgress, update: Update): Reaction {
  if (update.hash !== campaign.images[progress.part]?.hash || update.sequence <= progress.sequence) return 'ignore';
  progress.sequence = update.sequence;
  progress.received = update.received;
  progress.failure = update.failure;
  if (update.state === 'overwritten') {
    progress.state = 'queued';
    return 'try-again';
  }
  if (update.state === 'stored' && progress.part + 1 < campaign.images.length) {
    Object.assign(progress, { state: 'queued', part: progress.part + 1, received: 0, attempts: 0 });
    return 'go-on';
  }
  progress.state = update.state;
  return update.state === 'ready' && activationOf(campaign, progress) ? 'go-on' : 'wait';
}
