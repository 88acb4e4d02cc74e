import { type AuditEvent, FLOOD, ROUTINE } from '../event.ts';

export const TELEGRAM_ACCEPTED: AuditEvent = {
  type: 'wmbus.accepted',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FDP_IFF.1/MTR', 'FCS_COP.1/MTR', 'FCS_CKM.1/MTR', 'FTP_ITC.1/MTR'],
  summary: "A paired meter's telegram was verified",
  repeats: ROUTINE,
};

export const TELEGRAM_REFUSED: AuditEvent = {
  type: 'wmbus.refused',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FDP_IFF.1/MTR', 'FCS_COP.1/MTR'],
  summary: 'A telegram was malformed, unprotected or failed its MAC',
  repeats: FLOOD,
};

export const TELEGRAM_REPLAYED: AuditEvent = {
  type: 'wmbus.replay',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FPT_RPL.1'],
  summary: "A telegram's counter did not rise",
  repeats: FLOOD,
};

export const TELEGRAM_FOREIGN: AuditEvent = {
  type: 'wmbus.foreign',
  logs: ['system'],
  level: 'info',
  outcome: 'failure',
  sfr: ['FDP_IFF.1/MTR'],
  summary: 'Telegrams of meters that are not paired were dropped',
  repeats: ROUTINE,
};

export const FEED_CONNECTED: AuditEvent = {
  type: 'wmbus.feed-connected',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: [],
  summary: "The gateway subscribed to a radio receiver's MQTT topic",
  repeats: FLOOD,
};

export const FEED_LOST: AuditEvent = {
  type: 'wmbus.feed-lost',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: [],
  summary: "The radio receiver's MQTT broker cannot be reached",
  repeats: ROUTINE,
};
