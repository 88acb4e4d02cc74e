import type { AuditEvent } from '../event.ts';

export const PHASE_ENTERED: AuditEvent = {
  type: 'commissioning.phase',
  logs: ['system', 'calibration'],
  level: 'info',
  outcome: 'success',
  sfr: ['FAU_GEN.1/SYS', 'FAU_GEN.1/CAL'],
  summary: 'The gateway entered the next phase of its life cycle',
};

export const STEP_TAKEN: AuditEvent = {
  type: 'commissioning.step',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FAU_GEN.1/SYS', 'FMT_SMF.1'],
  summary: 'A device was admitted, handed over, joined, unjoined or given new keys',
};

export const SERVICE_CHANGED: AuditEvent = {
  type: 'commissioning.service',
  logs: ['system', 'calibration', 'consumer'],
  level: 'info',
  outcome: 'success',
  sfr: ['FAU_GEN.1/CAL', 'FAU_GEN.1/CON'],
  summary: 'A meter was commissioned, or a device decommissioned',
};

export const DEVICE_HEARD: AuditEvent = {
  type: 'commissioning.alert',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FAU_GEN.1/SYS'],
  summary: 'An admitted device has proved its install code, and is ready to be commissioned',
  alarm: true,
};

export const WINDOW_MISSED: AuditEvent = {
  type: 'commissioning.window-missed',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FAU_GEN.1/SYS', 'FDP_RIP.2'],
  summary: 'A pairing window closed before the device was heard, and its install code was deleted',
  alarm: true,
};
