import { type AuditEvent, FLOOD } from '../event.ts';

const STEP = { logs: ['system'], level: 'info', outcome: 'success', sfr: ['FMT_MOF.1', 'FAU_GEN.1/SYS'] } as const;

export const UPDATE_REQUESTED: AuditEvent = {
  ...STEP,
  type: 'firmware.requested',
  summary: 'The administrator began an update of the gateway, a meter or a HAN device',
};

export const UPDATE_ADVANCED: AuditEvent = {
  ...STEP,
  type: 'firmware.advanced',
  summary: 'An image was downloaded, verified or stored as a part',
};

export const ACTIVATION: AuditEvent = {
  ...STEP,
  type: 'firmware.activation',
  summary: 'The activation of an image was set for a time, or began',
};

export const UPDATE_INSTALLED: AuditEvent = {
  ...STEP,
  type: 'firmware.installed',
  logs: ['system', 'consumer', 'calibration'],
  sfr: ['FMT_MOF.1', 'FAU_GEN.1/SYS', 'FAU_GEN.1/CAL'],
  summary: 'The gateway or a meter runs new firmware',
};

export const DEVICE_UPDATED: AuditEvent = {
  ...STEP,
  type: 'firmware.device-installed',
  summary: 'A HAN device runs new firmware',
};

export const UPDATE_DROPPED: AuditEvent = {
  ...STEP,
  type: 'firmware.dropped',
  level: 'warning',
  outcome: 'failure',
  summary: 'An update was cancelled, or its image overwritten by another',
};

export const TRANSFER_INTERRUPTED: AuditEvent = {
  ...STEP,
  type: 'firmware.interrupted',
  level: 'warning',
  outcome: 'failure',
  summary: 'An image is incomplete because its transfer broke off; it will be resumed',
  repeats: FLOOD,
};

export const UPDATE_FAILED: AuditEvent = {
  ...STEP,
  type: 'firmware.failed',
  level: 'error',
  outcome: 'failure',
  sfr: ['FMT_MOF.1', 'FAU_GEN.1/SYS', 'FAU_ARP.1/SYS'],
  summary: 'An image was refused or did not start; the earlier firmware goes on running',
  alarm: true,
};

export const REVOCATIONS_INSTALLED: AuditEvent = {
  ...STEP,
  type: 'firmware.revocations',
  summary: "The firmware developer's revocation list was replaced",
};

export const DEVICE_REFUSED: AuditEvent = {
  type: 'han-device.refused',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FAU_GEN.1/SYS'],
  summary: 'A HAN device was disconnected for a message that is malformed, too large or too frequent',
  repeats: FLOOD,
};
