import { DAY } from '../../../base/time.ts';
import { type AuditEvent, ROUTINE } from '../event.ts';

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

export const POWER_RESTORED: AuditEvent = {
  type: 'gateway.power-restored',
  logs: ['system', 'calibration'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FAU_GEN.1/SYS', 'FAU_GEN.1/CAL'],
  summary: 'The last run ended without a shutdown',
};

export const SELF_TEST_PASSED: AuditEvent = {
  type: 'self-test.passed',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FPT_TST.1'],
  summary: 'A self-test was passed',
};

export const SELF_TEST_FAILED: AuditEvent = {
  type: 'self-test.failed',
  logs: ['system', 'calibration'],
  level: 'error',
  outcome: 'failure',
  sfr: ['FPT_TST.1', 'FAU_GEN.1/CAL'],
  summary: 'A self-test found a fault',
  alarm: true,
};

export const INTEGRITY_VIOLATED: AuditEvent = {
  type: 'store.integrity',
  logs: ['system', 'calibration'],
  level: 'fatal',
  outcome: 'failure',
  sfr: ['FDP_SDI.2', 'FAU_STG.2'],
  summary: 'Stored data was edited, removed or rolled back',
  alarm: true,
};

export const TIME_SYNCHRONISED: AuditEvent = {
  type: 'time.synchronised',
  logs: ['system', 'calibration'],
  level: 'info',
  outcome: 'success',
  sfr: ['FPT_STM.1'],
  summary: "The clock was compared with the administrator's, and corrected if need be",
  repeats: { burst: 4, window: DAY },
};

export const TIME_SYNC_FAILED: AuditEvent = {
  type: 'time.sync-failed',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FPT_STM.1'],
  summary: 'The time source gave no usable answer, and is asked again soon',
  repeats: ROUTINE,
};

export const TIME_SYNC_OVERDUE: AuditEvent = {
  type: 'time.sync-overdue',
  logs: ['system', 'calibration'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FPT_STM.1'],
  summary: 'The clock has run for two days without a synchronisation',
  alarm: true,
};

export const TIME_INVALID: AuditEvent = {
  type: 'time.invalid',
  logs: ['system', 'calibration'],
  level: 'error',
  outcome: 'failure',
  sfr: ['FPT_STM.1', 'FDP_IFF.1/MTR'],
  summary: 'The real-time clock cannot be trusted, so nothing is metered until it is synchronised',
  alarm: true,
};

export const TIME_SET: AuditEvent = {
  type: 'time.set',
  logs: ['system', 'calibration'],
  level: 'info',
  outcome: 'success',
  sfr: ['FPT_STM.1', 'FAU_GEN.1/CAL'],
  summary: "An invalid clock was set to the administrator's time",
};

export const TIME_DEVIATION: AuditEvent = {
  type: 'time.deviation',
  logs: ['system', 'calibration'],
  level: 'fatal',
  outcome: 'failure',
  sfr: ['FPT_STM.1', 'FPT_FLS.1', 'FDP_IFF.1/MTR'],
  summary: 'The clock was wrong by more than 3 % of the shortest measuring period',
  alarm: true,
};

export const STORAGE_LOW: AuditEvent = {
  type: 'storage.low',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FAU_STG.4/SYS', 'FAU_STG.4/CON', 'FAU_STG.4/CAL'],
  summary: 'A log or the meter data has passed 80 % of its space',
  alarm: true,
};

export const LOG_OVERWRITTEN: AuditEvent = {
  type: 'log.overwritten',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FAU_STG.4/SYS', 'FAU_STG.4/CON'],
  summary: 'A full log lost its oldest records, none of them within the guaranteed time',
  alarm: true,
  repeats: ROUTINE,
};

export const RETENTION_ELAPSED: AuditEvent = {
  type: 'log.retention-elapsed',
  logs: ['system', 'consumer'],
  level: 'info',
  outcome: 'success',
  sfr: ['FAU_STG.2', 'FAU_STG.4/SYS', 'FAU_STG.4/CON'],
  summary: "A log's retention time has passed once more, and older records have been deleted",
  alarm: true,
};

export const VIOLATION: AuditEvent = {
  type: 'violation.suspected',
  logs: ['system'],
  level: 'error',
  outcome: 'failure',
  sfr: ['FAU_SAA.1/SYS', 'FAU_ARP.1/SYS'],
  summary: 'Audited events add up to a potential security violation',
  alarm: true,
};
