import { DAY, formatInstant, parseInstant } from '../../../base/time.ts';
import { type DeviceProgress, type LifePhase, phaseOf } from '../../../protocol/commissioning/progress.ts';
import type { CertifiedProducts } from '../firmware/certified-products.ts';
import type { InventoryEntry } from '../firmware/inventory.ts';

export const STATUSES = [
  'pending',
  'installed-not-commissioned',
  'commissioned',
  'suspended',
  'decommissioned',
] as const;
export type Status = (typeof STATUSES)[number];

const DUTY_PERIOD = 7 * DAY;

const OF_GATEWAY: Readonly<Record<LifePhase, Status>> = {
  'pre-personalisation': 'pending',
  integration: 'pending',
  installation: 'pending',
  personalisation: 'installed-not-commissioned',
  operation: 'commissioned',
  decommissioned: 'decommissioned',
};

const OF_DEVICE: Readonly<Record<DeviceProgress['stage'], Status>> = {
  admitted: 'pending',
  missed: 'pending',
  heard: 'installed-not-commissioned',
  commissioned: 'commissioned',
  decommissioned: 'decommissioned',
};

/** An inventory entry with what follows from it. */
export interface Standing extends InventoryEntry {
  readonly status: Status;
  /** The step that takes it towards being commissioned, as its command names it. */
  readonly next?: string;
}

export interface Duty {
  readonly device: string;
  readonly duty: 'new-keys' | 'network-operator';
  readonly due: string;
  readonly overdue: boolean;
  /** The step that meets it. */
  readonly step: string;
}

export function standingOf(entry: InventoryEntry, products: CertifiedProducts): Standing {
  const status = installedStatus(entry);
  if (status === 'decommissioned') return { ...entry, status };
  if (products.suspends(entry)) return { ...entry, status: 'suspended' };
  return { ...entry, status, next: status === 'commissioned' ? undefined : nextStep(entry, status) };
}

/** What is still owed for a meter within seven days of its commissioning. A wireless meter cannot take new keys. */
export function dutiesOf({ device, installation }: InventoryEntry, now: number): Duty[] {
  const progress = installation?.progress;
  if (progress?.kind !== 'meter' || progress.stage !== 'commissioned' || !progress.commissionedAt) return [];
  const due = parseInstant(progress.commissionedAt) + DUTY_PERIOD;
  const owed = (duty: Duty['duty'], step: string): Duty[] => [
    { device, duty, due: formatInstant(due), overdue: now > due, step },
  ];
  return [
    ...(progress.link === 'hdlc' && !progress.keysRenewedAt ? owed('new-keys', `renew-keys ${device}`) : []),
    ...(progress.holders['network-operator']
      ? []
      : owed('network-operator', `hand-over ${device} --role network-operator`)),
  ];
}

function installedStatus({ installation, gateway }: InventoryEntry): Status {
  if (!installation) return gateway ? 'commissioned' : 'pending';
  if (installation.lifeCycle) return OF_GATEWAY[phaseOf(installation.lifeCycle)];
  return installation.progress ? OF_DEVICE[installation.progress.stage] : 'pending';
}

function nextStep({ product, installation }: InventoryEntry, status: Status): string {
  const progress = installation?.progress;
  if (product.kind === 'gateway') return status === 'pending' ? 'install' : 'personalise';
  if (progress?.stage === 'admitted') return `wait for its alert until ${progress.windowEnds}`;
  if (status === 'pending') return 'admit';
  if (product.kind !== 'meter') return 'join';
  return progress?.holders.supplier ? 'commission' : 'hand-over';
}
