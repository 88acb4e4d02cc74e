import { type AuditEvent, FLOOD, ROUTINE } from '../event.ts';

export const FLOW_PERMITTED: AuditEvent = {
  type: 'flow.permitted',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FDP_IFF.1/FW'],
  summary: 'The firewall let a connection through',
  repeats: ROUTINE,
};

export const FLOW_DENIED: AuditEvent = {
  type: 'flow.denied',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FDP_IFF.1/FW'],
  summary: 'The firewall denied a connection',
  repeats: FLOOD,
};

export const CHANNEL_OPENED: AuditEvent = {
  type: 'channel.opened',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FTP_ITC.1/WAN', 'FTP_ITC.1/USR', 'FIA_UAU.2', 'FIA_UID.2'],
  summary: 'A TLS channel was established',
  repeats: FLOOD,
};

export const CHANNEL_FAILED: AuditEvent = {
  type: 'channel.failed',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FTP_ITC.1/WAN', 'FTP_ITC.1/USR', 'FCS_COP.1/TLS', 'FIA_UAU.2'],
  summary: 'A TLS channel could not be established, or a record in it did not verify',
  repeats: FLOOD,
};

export const CHANNEL_EXPIRED: AuditEvent = {
  type: 'channel.expired',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FIA_UAU.6'],
  summary: 'A TLS channel was closed at its longest session time',
};

export const ACCESS_GRANTED: AuditEvent = {
  type: 'access.granted',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FDP_ACF.1', 'FMT_SMF.1', 'FAU_SAR.1/SYS', 'FAU_SAR.1/CON', 'FAU_SAR.1/CAL'],
  summary: 'The access policy allowed an operation',
  repeats: FLOOD,
};

export const ACCESS_DENIED: AuditEvent = {
  type: 'access.denied',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FDP_ACF.1'],
  summary: 'The access policy refused an operation',
  repeats: FLOOD,
};

export const COMMAND_FAILED: AuditEvent = {
  type: 'command.failed',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FMT_SMF.1'],
  summary: 'An authenticated command of the administrator was refused',
  repeats: FLOOD,
};
