import type { AuditEvent } from '../event.ts';

export const PROFILE_CHANGED: AuditEvent = {
  type: 'profile.changed',
  logs: ['system', 'consumer'],
  level: 'info',
  outcome: 'success',
  sfr: ['FMT_MOF.1', 'FMT_SMR.1', 'FMT_MSA.1/AC', 'FMT_MSA.1/FW', 'FAU_GEN.1/CON'],
  summary: 'A communication profile, a user or a setting was installed, changed or removed',
};

export const PROCESSING_CHANGED: AuditEvent = {
  type: 'profile.processing-changed',
  logs: ['system', 'consumer', 'calibration'],
  level: 'info',
  outcome: 'success',
  sfr: ['FMT_MSA.1/MTR', 'FAU_GEN.1/CON', 'FAU_GEN.1/CAL'],
  summary: 'A meter or an evaluation profile was installed, changed or removed',
};

export const PROFILE_REFUSED: AuditEvent = {
  type: 'profile.refused',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FDP_IFF.1/MTR'],
  summary: 'A change of profiles was refused, and none of it took effect',
};
