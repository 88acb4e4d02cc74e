import type { Database } from 'better-sqlite3';
import { Signal, type Subscribable } from '../../base/signal.ts';
import { formatInstant } from '../../base/time.ts';
import type { Alarm } from '../../protocol/management/admin-service.ts';

export interface ReceivedAlarm extends Alarm {
  /** Counts the alarms of all gateways in the order of arrival. */
  readonly number: number;
  readonly receivedAt: string;
}

export interface AlarmQuery {
  readonly gatewayId?: string;
  /** Only alarms with a higher number. */
  readonly after?: number;
  readonly count?: number;
}

interface Row {
  readonly number: number;
  readonly gateway_id: string;
  readonly id: string;
  readonly received_at: number;
  readonly record: string;
}

/** The alarms that gateways have sent. Delivery is at least once, so one that comes again is dropped. */
export class Alarms {
  readonly #database: Database;
  readonly #arrived = new Signal<ReceivedAlarm>();

  constructor(database: Database) {
    this.#database = database;
  }

  /** Fires once per alarm, after it is stored. */
  get arrived(): Subscribable<ReceivedAlarm> {
    return this.#arrived;
  }

  store({ gatewayId, id, record }: Alarm, now: number): void {
    const insert = 'INSERT OR IGNORE INTO alarms (gateway_id, id, received_at, record) VALUES (?, ?, ?, ?) RETURNING *';
    const row = this.#database.prepare<unknown[], Row>(insert).get(gatewayId, id, now, JSON.stringify(record));
    if (row) this.#arrived.emit(fromRow(row));
  }

  /** Oldest first. */
  list({ gatewayId, after = 0, count = -1 }: AlarmQuery = {}): ReceivedAlarm[] {
    const select =
      'SELECT * FROM alarms WHERE number > ? AND gateway_id = coalesce(?, gateway_id) ORDER BY number LIMIT ?';
    const rows = this.#database.prepare<unknown[], Row>(select).all(after, gatewayId ?? null, count);
    return rows.map(fromRow);
  }
}

function fromRow(row: Row): ReceivedAlarm {
  const record = JSON.parse(row.record) as Alarm['record'];
  return {
    number: row.number,
    receivedAt: formatInstant(row.received_at),
    gatewayId: row.gateway_id,
    id: row.id,
    record,
  };
}
