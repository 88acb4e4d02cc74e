import { type AuditEvent, FLOOD } from '../event.ts';

export const REPORT_SUBMITTED: AuditEvent = {
  type: 'report.delivered',
  logs: ['consumer'],
  level: 'info',
  outcome: 'success',
  sfr: ['FAU_GEN.1/CON', 'FDP_IFF.1/MTR', 'FCO_NRO.2', 'FPR_PSE.1'],
  summary: 'A recipient has acknowledged meter data; the evidence has the profile and, where allowed, the values',
};

export const COVER_SENT: AuditEvent = {
  type: 'report.cover',
  logs: ['consumer'],
  level: 'info',
  outcome: 'success',
  sfr: ['FPR_CON.1'],
  summary: 'A recipient has acknowledged a report without values, sent to conceal the real ones',
};

export const STAGE_ORDERED: AuditEvent = {
  type: 'tariff.switched',
  logs: ['system', 'consumer'],
  level: 'info',
  outcome: 'success',
  sfr: ['FAU_GEN.1/CON'],
  summary: 'An event switches the stage of a TAF 5',
};

export const ORDER_EXPIRED: AuditEvent = {
  type: 'tariff.order-expired',
  logs: ['system', 'consumer'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FAU_GEN.1/CON'],
  summary: 'An event for a TAF 5 came too late to take effect, and was dropped',
};

export const METER_FAULT: AuditEvent = {
  type: 'meter.fault',
  logs: ['system', 'consumer', 'calibration'],
  level: 'error',
  outcome: 'failure',
  sfr: ['FAU_GEN.1/CAL', 'FAU_ARP.1/SYS'],
  summary: 'A wireless meter reports a permanent error, so its values are kept out of the registers',
  alarm: true,
  repeats: FLOOD,
};

export const ARCHIVE_EXPIRED: AuditEvent = {
  type: 'archive.deleted',
  logs: ['consumer'],
  level: 'info',
  outcome: 'success',
  sfr: ['FDP_RIP.2'],
  summary: 'Values were deleted at the end of their archive period',
};
