export const ROLES = ['administrator', 'consumer', 'technician', 'external-entity', 'meter', 'cls'] as const;
export type Role = (typeof ROLES)[number];

export const INTERFACES = ['IF_GW_WAN', 'IF_GW_CON', 'IF_GW_SRV', 'IF_GW_CLS', 'IF_GW_MTR'] as const;
export type Interface = (typeof INTERFACES)[number];

/** An authenticated user (FIA_ATD.1). */
export interface Subject {
  readonly identity: string;
  readonly role: Role;
  readonly via: Interface;
}

export interface Access {
  readonly action: 'read' | 'write' | 'execute';
  readonly object: string;
  /** The consumer that the object belongs to. */
  readonly owner?: string;
}

interface AccessRule {
  readonly role: Role;
  readonly via: Interface;
  readonly actions: readonly Access['action'][];
  readonly objects: readonly string[];
  readonly ownOnly?: boolean;
}

const MANAGED = [
  'configuration',
  'certificates',
  'gateway',
  'firmware',
  'inventory',
  'meters',
  'tariffs',
  'control-channel',
];

/**
 * FDP_ACF.1.2 and FMT_MOF.1. Whatever is not listed is denied: so nobody reads `symmetric-keys` or changes a log, and
 * the administrator reads neither `consumption` nor a `consumer-log` (FDP_ACF.1.4).
 */
const PERMITTED_ACCESS: readonly AccessRule[] = [
  { role: 'administrator', via: 'IF_GW_WAN', actions: ['read', 'write', 'execute'], objects: MANAGED },
  { role: 'administrator', via: 'IF_GW_WAN', actions: ['read'], objects: ['status', 'system-log', 'calibration-log'] },
  { role: 'administrator', via: 'IF_GW_WAN', actions: ['execute'], objects: ['self-test', 'wake-up'] },
  { role: 'consumer', via: 'IF_GW_CON', actions: ['read'], objects: ['consumption', 'consumer-log'], ownOnly: true },
  { role: 'consumer', via: 'IF_GW_CON', actions: ['read'], objects: ['status'] },
  { role: 'consumer', via: 'IF_GW_CON', actions: ['execute'], objects: ['self-test'] },
  { role: 'technician', via: 'IF_GW_SRV', actions: ['read'], objects: ['status', 'system-log'] },
  { role: 'technician', via: 'IF_GW_SRV', actions: ['execute'], objects: ['self-test'] },
  { role: 'meter', via: 'IF_GW_MTR', actions: ['write'], objects: ['consumption'] },
  { role: 'cls', via: 'IF_GW_CLS', actions: ['execute'], objects: ['control-channel'] },
];

export function permitsAccess(subject: Subject, { action, object, owner }: Access): boolean {
  return PERMITTED_ACCESS.some(
    (rule) =>
      rule.role === subject.role &&
      rule.via === subject.via &&
      rule.actions.includes(action) &&
      rule.objects.includes(object) &&
      (!rule.ownOnly || owner === subject.identity),
  );
}
