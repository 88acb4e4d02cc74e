import { type AuditEvent, FLOOD } from '../event.ts';

export const WAKEUP_ACCEPTED: AuditEvent = {
  type: 'wakeup.accepted',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FDP_IFF.1/FW', 'FIA_UAU.5'],
  summary: "An administrator's wake-up packet passed every check",
  repeats: FLOOD,
};

export const WAKEUP_REFUSED: AuditEvent = {
  type: 'wakeup.refused',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FDP_IFF.1/FW', 'FIA_UAU.5', 'FPT_RPL.1'],
  summary: 'A wake-up packet was malformed, for another gateway, stale, repeated or badly signed, and was dropped',
  repeats: FLOOD,
};

export const COMMAND_UNAUTHENTIC: AuditEvent = {
  type: 'command.unauthentic',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FIA_UAU.5', 'FPT_RPL.1'],
  summary: 'A command was unsigned, badly signed, expired or replayed',
  repeats: FLOOD,
};

export const COMMAND_MALFORMED: AuditEvent = {
  type: 'command.malformed',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FMT_SMF.1', 'FCS_COP.1/CMS'],
  summary: 'A signed command named no operation, or its content could not be opened or did not fit the operation',
  repeats: FLOOD,
};

export const KEYS_GENERATED: AuditEvent = {
  type: 'keys.generated',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FCS_CKM.1/TLS', 'FCS_CKM.1/CMS', 'FMT_SMF.1'],
  summary: 'New key pairs were made, and wait for their certificates',
};

export const KEYS_RENEWED: AuditEvent = {
  type: 'keys.renewed',
  logs: ['system', 'consumer', 'calibration'],
  level: 'info',
  outcome: 'success',
  sfr: ['FCS_CKM.4', 'FMT_SMF.1'],
  summary: "New keys and certificates took the place of the gateway's own",
};

export const HANDOVER: AuditEvent = {
  type: 'administrator.handover',
  logs: ['system', 'consumer', 'calibration'],
  level: 'info',
  outcome: 'success',
  sfr: ['FIA_USB.1', 'FMT_SMR.1'],
  summary: 'A change of administrator began or ended',
  alarm: true,
};
