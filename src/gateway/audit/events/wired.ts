import { type AuditEvent, FLOOD } from '../event.ts';

const SUCCESS = { logs: ['system'], level: 'info', outcome: 'success' } as const;
const FAILURE = { logs: ['system'], level: 'warning', outcome: 'failure' } as const;

export const METER_PAIRED: AuditEvent = {
  ...SUCCESS,
  type: 'wired.paired',
  sfr: ['FCS_COP.1/MTR', 'FCS_CKM.1/MTR', 'FTP_ITC.1/MTR'],
  summary: 'A wired meter was given a key and certificate',
  repeats: FLOOD,
};

export const METER_UNPAIRED: AuditEvent = {
  ...SUCCESS,
  type: 'wired.unpaired',
  sfr: ['FCS_CKM.4'],
  summary: 'A wired meter has forgotten the gateway',
};

export const UNPAIRING_FAILED: AuditEvent = {
  ...FAILURE,
  type: 'wired.unpairing-failed',
  sfr: ['FCS_CKM.4'],
  summary: 'A wired meter could not be told to forget the gateway; the gateway has forgotten it all the same',
};

export const METER_CHANNEL_OPENED: AuditEvent = {
  ...SUCCESS,
  type: 'wired.channel-opened',
  sfr: ['FTP_ITC.1/MTR', 'FCS_COP.1/TLS'],
  summary: 'TLS with a wired meter was set up',
  repeats: FLOOD,
};

export const METER_CHANNEL_CLOSED: AuditEvent = {
  ...SUCCESS,
  type: 'wired.channel-closed',
  sfr: ['FTP_ITC.1/MTR', 'FIA_UAU.6'],
  summary: 'TLS with a wired meter has ended, as it must after 5 MB or 31 days',
  repeats: FLOOD,
};

export const ANSWER_REFUSED: AuditEvent = {
  ...FAILURE,
  type: 'wired.refused',
  sfr: ['FDP_IFF.1/MTR', 'FCS_COP.1/MTR', 'FTP_ITC.1/MTR'],
  summary: 'A wired meter failed pairing or TLS, or its answer was malformed',
  repeats: FLOOD,
};

export const ANSWER_REPLAYED: AuditEvent = {
  ...FAILURE,
  type: 'wired.replay',
  sfr: ['FPT_RPL.1'],
  summary: "A wired meter's pairing message was not fresh",
  repeats: FLOOD,
};

export const METER_FAILING: AuditEvent = {
  ...FAILURE,
  type: 'wired.failing',
  sfr: ['FTP_ITC.1/MTR'],
  summary: 'A wired meter could not be read three times in a row',
  repeats: FLOOD,
};

export const METER_BACK: AuditEvent = {
  ...SUCCESS,
  type: 'wired.back',
  sfr: ['FTP_ITC.1/MTR'],
  summary: 'A wired meter that was failing can be read again',
  repeats: FLOOD,
};

export const REGISTER_MISSING: AuditEvent = {
  ...FAILURE,
  type: 'wired.register-missing',
  sfr: ['FDP_IFF.1/MTR'],
  summary: 'A wired meter does not give a register that its profile names',
  repeats: FLOOD,
};

export const LINE_LOST: AuditEvent = {
  ...FAILURE,
  type: 'wired.line-lost',
  sfr: ['FTP_ITC.1/MTR'],
  summary: 'The serial device of the bus cannot be opened',
  repeats: FLOOD,
};

export const METER_ERROR: AuditEvent = {
  type: 'wired.meter-error',
  logs: ['system', 'calibration', 'consumer'],
  level: 'error',
  outcome: 'failure',
  sfr: ['FAU_GEN.1/CAL', 'FAU_GEN.1/CON'],
  summary: 'A wired meter reports a fatal error or tampering, or its time has run backwards',
  alarm: true,
  repeats: FLOOD,
};

export const METER_ERROR_CLEARED: AuditEvent = {
  ...SUCCESS,
  type: 'wired.meter-error-cleared',
  logs: ['system', 'calibration', 'consumer'],
  sfr: ['FAU_GEN.1/CAL', 'FAU_GEN.1/CON'],
  summary: 'A wired meter no longer reports an error',
  repeats: FLOOD,
};
