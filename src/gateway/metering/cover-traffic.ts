import { seededRandom } from '../../base/random.ts';
import { DAY, HOUR, MINUTE } from '../../base/time.ts';
import type { Context } from '../context.ts';
import type { Table } from '../store/store.ts';
import type { Account } from './account.ts';
import type { Submissions } from './submissions.ts';

/** The last report for one recipient on one route. */
interface Contact {
  readonly time: number;
  readonly valueCount: number;
}

/** A daily report comes 25 hours after the one before when the clocks go back. */
const LONGEST_DAY = DAY + HOUR;

/** FPR_CON.1.2: each recipient of a running profile hears from the gateway at least daily. */
export class CoverTraffic {
  readonly #context: Context;
  readonly #contacts: Table<Contact>;

  constructor(context: Context) {
    this.#context = context;
    this.#contacts = context.store.table('metering/contacts');
  }

  noteReport(account: Account, valueCount: number): void {
    const contact = { time: this.#context.clock.now(), valueCount };
    for (const recipient of account.record.profile.recipients) this.#contacts.put(keyOf(account, recipient), contact);
  }

  /** Sends what is due, and returns when to be called again. */
  send(accounts: readonly Account[], submissions: Submissions): number {
    const now = this.#context.clock.now();
    let next = Number.POSITIVE_INFINITY;
    for (const account of accounts.filter(({ evaluation }) => !evaluation.finished)) {
      for (const recipient of account.record.profile.recipients) {
        const key = keyOf(account, recipient);
        const { time = 0, valueCount = 1 } = this.#contacts.get(key) ?? {};
        const last = Math.max(time, account.evaluation.state.start);
        const sharing = accounts.filter(
          (other) => other.record.profile.recipients.includes(recipient) && keyOf(other, recipient) === key,
        );
        const planned = Math.min(...sharing.flatMap(certainSendTime));
        let due = this.#dueAfter(key, planned <= last + LONGEST_DAY ? Math.max(planned, now) : last);
        if (due <= now) {
          submissions.cover(account, recipient, valueCount);
          this.#contacts.put(key, { time: now, valueCount });
          due = this.#dueAfter(key, now);
        }
        next = Math.min(next, due);
      }
    }
    return next;
  }

  /** Irregular, and independent of any reading. */
  #dueAfter(key: string, last: number): number {
    return last + DAY - seededRandom(`${this.#context.gatewayId} ${key} ${last}`).integer(1, 360) * MINUTE;
  }
}

/** Sending on capture does not count: the meter may fall silent. */
function certainSendTime({ evaluation }: Account): number[] {
  return evaluation.profile.send === 'on-capture' ? [] : evaluation.plannedSendTimes(1);
}

function keyOf({ record }: Account, recipient: string): string {
  return `${record.profile.route}/${recipient}`;
}
