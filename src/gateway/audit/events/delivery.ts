import { type AuditEvent, FLOOD } from '../event.ts';

export const DELIVERY_FAILED: AuditEvent = {
  type: 'delivery.failed',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FTP_ITC.1/WAN', 'FCO_NRO.2', 'FCS_COP.1/CMS'],
  summary: "A message was not delivered within its profile's retries, and stays in the outbox",
  repeats: FLOOD,
};

export const DELIVERY_DROPPED: AuditEvent = {
  type: 'delivery.dropped',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FDP_IFF.1/MTR'],
  summary: "Undelivered messages were deleted with their recipient's profile",
};
