import { Signal } from '../../base/signal.ts';
import type { Series, Store } from '../store/store.ts';

/** A message for the WAN. It is sealed when it is sent, with a fresh key each time. */
export type Message = Report | Alarm;

export interface Report {
  readonly kind: 'report';
  /** Stable, so that the recipient knows a repeat. */
  readonly id: string;
  /** The id of an `emt` profile. */
  readonly recipient: string;
  /** Whether the administrator forwards it, unable to read it. */
  readonly viaAdministrator?: boolean;
  readonly content: string;
  /** FPR_CON.1: the block, in bytes, that the content is padded to. */
  readonly padTo?: number;
  /** Cover traffic, which the recipient drops. It does not count as a report. */
  readonly cover?: boolean;
  /** The sender's own, for when it hears of the delivery. Plain JSON. */
  readonly note?: unknown;
}

export interface Alarm {
  readonly kind: 'alarm';
  readonly id: string;
  readonly content: string;
}

/** Messages that wait for one peer, oldest first. */
export type QueueName = 'alarms' | 'forwarded' | `emt/${string}`;

/** Messages stay here, across restarts, until their recipient has acknowledged them: delivery is at least once. */
export class Outbox {
  /** After a message has been committed. */
  readonly queued: Signal<QueueName> = new Signal();
  /** Inside the transaction that takes an acknowledged message out. */
  readonly delivered: Signal<Message> = new Signal();
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Joins the open transaction, if there is one. */
  put(message: Message): void {
    const name = queueOf(message);
    const queue = this.queue(name);
    this.#store.transaction(() => {
      queue.put((queue.keys({ descending: true, limit: 1 })[0] ?? 0) + 1, message);
      if (message.kind === 'report' && !message.cover) this.#count('queued');
      this.#store.afterCommit(() => this.queued.emit(name));
    });
  }

  acknowledge(name: QueueName, place: number, message: Message): void {
    this.#store.transaction(() => {
      this.queue(name).delete(place);
      if (message.kind === 'report' && !message.cover) this.#count('sent');
      this.delivered.emit(message);
    });
  }

  queue(name: QueueName): Series<Message> {
    return this.#store.series(`outbox/${name}`);
  }

  /** Those that hold something. */
  queues(): QueueName[] {
    return this.#store.names('outbox/').map((name) => name.slice('outbox/'.length) as QueueName);
  }

  /** How many reports have come this far in the gateway's life. */
  total(stage: 'queued' | 'sent'): number {
    return this.#store.table<number>('totals').get(`reports-${stage}`) ?? 0;
  }

  #count(stage: 'queued' | 'sent'): void {
    this.#store.table<number>('totals').put(`reports-${stage}`, this.total(stage) + 1);
  }
}

function queueOf(message: Message): QueueName {
  if (message.kind === 'alarm') return 'alarms';
  return message.viaAdministrator ? 'forwarded' : `emt/${message.recipient}`;
}
