import { type AuditEvent, FLOOD } from '../event.ts';

export const LOGIN_ACCEPTED: AuditEvent = {
  type: 'han.login',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FIA_UAU.2', 'FIA_UAU.5', 'FIA_UID.2', 'FIA_USB.1'],
  summary: 'A consumer proved their password at the consumer interface',
  repeats: FLOOD,
};

export const LOGIN_FAILED: AuditEvent = {
  type: 'han.login-failed',
  logs: ['system', 'consumer'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FIA_UAU.2', 'FIA_UAU.5', 'FIA_UID.2'],
  summary: 'A user name or a password was wrong at the consumer interface',
  repeats: FLOOD,
};

export const LOGIN_REPLAYED: AuditEvent = {
  type: 'han.replay',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FPT_RPL.1'],
  summary: 'A Digest response was sent a second time',
  repeats: FLOOD,
};

export const INTERFACE_BLOCKED: AuditEvent = {
  type: 'han.blocked',
  logs: ['system'],
  level: 'warning',
  outcome: 'failure',
  sfr: ['FIA_AFL.1'],
  summary: 'The consumer interface was blocked for 5 minutes after too many failed logins',
};

export const INTERFACE_UNBLOCKED: AuditEvent = {
  type: 'han.unblocked',
  logs: ['system'],
  level: 'info',
  outcome: 'success',
  sfr: ['FIA_AFL.1'],
  summary: 'The consumer interface takes logins again after its block',
};

export const REQUESTED_TEST_PASSED: AuditEvent = {
  type: 'han.self-test',
  logs: ['system', 'consumer'],
  level: 'info',
  outcome: 'success',
  sfr: ['FPT_TST.1'],
  summary: 'A self-test that a consumer or a technician had started was passed',
};

export const REQUESTED_TEST_FAILED: AuditEvent = {
  type: 'han.self-test-failed',
  logs: ['system', 'consumer'],
  level: 'error',
  outcome: 'failure',
  sfr: ['FPT_TST.1'],
  summary: 'A self-test that a consumer or a technician had started failed or could not run',
};
