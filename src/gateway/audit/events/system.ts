import type { AuditEvent } from '../event.ts';

export const STARTED: AuditEvent = {
  type: 'gateway.started',
  logs: ['system', 'consumer', 'calibration'],
  level: 'info',
  outcome: 'success',
  sfr: ['FAU_GEN.1/SYS', 'FAU_GEN.1/CON', 'FAU_GEN.1/CAL'],
  summary: 'The gateway and its audit functions started',
};

export const STOPPED: AuditEvent = {
  type: 'gateway.stopped',
  logs: ['system', 'consumer', 'calibration'],
  level: 'info',
  outcome: 'success',
  sfr: ['FAU_GEN.1/SYS', 'FAU_GEN.1/CON', 'FAU_GEN.1/CAL'],
  summary: 'The gateway and its audit functions shut down',
};

export const PART_RESTARTED: AuditEvent = {
  type: 'part.restarted',
  logs: ['system'],
  level: 'error',
  outcome: 'failure',
  sfr: ['FAU_SAA.1/SYS', 'FAU_ARP.1/SYS'],
  summary: 'A part of the gateway failed and is restarted',
  alarm: true,
};

export const SECURE_STATE: AuditEvent = {
  type: 'state.secure',
  logs: ['system', 'consumer'],
  level: 'fatal',
  outcome: 'failure',
  sfr: ['FPT_FLS.1'],
  summary: 'The gateway entered a secure state',
  alarm: true,
};
