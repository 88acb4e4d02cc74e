import { type AuditEvent, FLOOD } from '../event.ts';

export const CLS_OPENED: AuditEvent = {
  type: 'cls.opened',
  logs: ['system', 'consumer'],
  level: 'info',
  outcome: 'success',
  sfr: ['FDP_IFF.1/FW', 'FTP_ITC.1/USR', 'FAU_GEN.1/CON'],
  summary: 'A channel between a control box and a market participant was opened',
  repeats: FLOOD,
};

export const CLS_CLOSED: AuditEvent = {
  type: 'cls.closed',
  logs: ['system', 'consumer'],
  level: 'info',
  outcome: 'success',
  sfr: ['FTP_ITC.1/USR', 'FAU_GEN.1/CON'],
  summary: 'A channel between a control box and a market participant ended',
  repeats: FLOOD,
};

export const CLS_REFUSED: AuditEvent = {
  type: 'cls.refused',
  logs: ['system', 'consumer'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FDP_IFF.1/FW', 'FIA_UAU.2'],
  summary: 'A client of IF_GW_CLS was unknown, broke the protocol, or asked for a target outside its profiles',
  repeats: FLOOD,
};

export const CLS_FAILED: AuditEvent = {
  type: 'cls.failed',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FTP_ITC.1/USR', 'FTP_ITC.1/WAN'],
  summary: 'A permitted channel could not be established',
  repeats: FLOOD,
};
