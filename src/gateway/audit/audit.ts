import type { Clock } from '../../base/clock.ts';
import { Signal, type Subscribable } from '../../base/signal.ts';
import { printable } from '../../base/text.ts';
import { formatInstant } from '../../base/time.ts';
import type { Store } from '../store/store.ts';
import type { AuditEvent, EventDetails } from './event.ts';
import type { LogRecord } from './log-record.ts';
import { Logbook, type LogId, type LogPage, type LogQuery } from './logbook.ts';
import { RepeatCounter } from './repeat-counter.ts';

export interface Written {
  readonly event: AuditEvent;
  readonly log: LogId;
  readonly record: LogRecord;
}

/** The system log, the calibration log and one log per consumer. Callers ask the access policy before they read. */
export interface Audit {
  /** Joins the open transaction, if there is one. */
  record(event: AuditEvent, details: EventDetails): void;
  /** First writes what has only been counted so far. */
  read(log: LogId, query: LogQuery): LogPage;
  logbook(log: LogId): Logbook;
  logs(): LogId[];
  flush(): void;
  /** Every occurrence, also one that is only counted. */
  readonly occurred: Subscribable<{ readonly event: AuditEvent; readonly details: EventDetails }>;
  /** Every record, inside its transaction. */
  readonly written: Subscribable<Written>;
}

/** `calibrationRoom` gives the number of records that the calibration log can hold. */
export function createAudit(
  store: Store,
  clock: Clock,
  gatewayId: string,
  calibrationRoom: () => number = () => Infinity,
): Audit {
  const occurred = new Signal<{ event: AuditEvent; details: EventDetails }>();
  const written = new Signal<Written>();
  const logbook = (log: LogId): Logbook => new Logbook(store, log);

  const write = (event: AuditEvent, details: EventDetails, count?: number): void => {
    const fields = {
      datetime: formatInstant(clock.now()),
      level: event.level,
      event_type: event.type,
      subject_identity: printable(details.subject ?? gatewayId),
      outcome: event.outcome,
      message: printable(details.message, 2000),
      destination: details.destination && printable(details.destination),
      count,
    };
    const append = (log: LogId, more: Partial<LogRecord> = {}): void =>
      written.emit({ event, log, record: logbook(log).append({ ...fields, ...more }) });
    store.transaction(() => {
      if (event.logs.includes('system')) append('system');
      // FAU_STG.4/CAL: a full calibration log ignores events, and the gateway stops working.
      if (event.logs.includes('calibration') && logbook('calibration').written < calibrationRoom())
        append('calibration');
      for (const consumer of event.logs.includes('consumer') ? new Set(details.consumers) : []) {
        if (consumer === undefined) continue;
        const german = details.german && printable(details.german, 2000);
        append(`consumer/${consumer}`, { user_identity: consumer, message_de: german, evidence: details.evidence });
      }
    });
  };
  const repeats = new RepeatCounter(clock, write);

  return {
    occurred,
    written,
    logbook,
    record(event, details) {
      if (!event.repeats || repeats.admits(event, event.repeats, details)) write(event, details);
      occurred.emit({ event, details });
    },
    read(log, query) {
      repeats.flush();
      return logbook(log).read(query);
    },
    logs: () => store.names('log/').map((name) => name.slice('log/'.length) as LogId),
    flush: () => repeats.flush(),
  };
}
