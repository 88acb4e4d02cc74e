import type { Refusal } from '../../../protocol/firmware/ota.ts';
import { hasEnded, type Update, type UpdateState } from '../../../protocol/management/firmware.ts';

/** How often an image is offered to a gateway that does not answer, has no room, or lets it be overwritten. */
export const MAX_ATTEMPTS = 20;

export type DeviceState = 'queued' | Exclude<UpdateState, 'stored' | 'overwritten'>;

export interface DeviceProgress {
  readonly device: string;
  readonly gateway: string;
  state: DeviceState;
  /** Index of the image that is on its way. */
  part: number;
  attempts: number;
  /** Of the gateway's last report. */
  sequence: number;
  /** The administrator's next command is due then. */
  due: number;
  /** `now` or a time. Absent until somebody authorises the activation. */
  activation?: string;
  failure?: Refusal;
}

export interface Campaign {
  readonly id: number;
  readonly created: string;
  readonly supplier: string | undefined;
  readonly version: string | undefined;
  readonly unchecked: boolean;
  readonly images: readonly { readonly hash: string; readonly size: number }[];
  readonly devices: readonly DeviceProgress[];
}

export interface CampaignSummary extends Omit<Campaign, 'devices'> {
  readonly devices: number;
  readonly states: Partial<Record<DeviceState, number>>;
  /** Nothing more will happen without a further command. */
  readonly settled: boolean;
}

export function isOpen({ state }: DeviceProgress): boolean {
  return state === 'queued' || !hasEnded(state);
}

export function summarise({ devices, ...campaign }: Campaign): CampaignSummary {
  const states: CampaignSummary['states'] = {};
  for (const { state } of devices) states[state] = (states[state] ?? 0) + 1;
  const rests = (progress: DeviceProgress): boolean =>
    !isOpen(progress) || progress.state === 'scheduled' || (progress.state === 'ready' && !progress.activation);
  return { ...campaign, devices: devices.length, states, settled: devices.every(rests) };
}

/** What the administrator does about a gateway's report. */
export type Reaction = 'ignore' | 'wait' | 'go-on' | 'try-again';

/** Moves a device on by what its gateway reports. */
export function follow(campaign: Campaign, progress: DeviceProgress, update: Update): Reaction {
  if (update.hash !== campaign.images[progress.part]?.hash || update.sequence <= progress.sequence) return 'ignore';
  progress.sequence = update.sequence;
  progress.failure = update.failure;
  switch (update.state) {
    case 'overwritten':
      progress.state = 'queued';
      return 'try-again';
    case 'stored':
      if (progress.part + 1 === campaign.images.length) {
        progress.state = 'failed';
        progress.failure = { code: 'request.parts', message: 'the device stored this part, and no further was given' };
        return 'wait';
      }
      Object.assign(progress, { state: 'queued', part: progress.part + 1, attempts: 0 });
      return 'go-on';
    default:
      progress.state = update.state;
      return update.state === 'ready' && progress.activation ? 'go-on' : 'wait';
  }
}
