import { randomBytes } from 'node:crypto';
import { formatDecimal } from '../../base/decimal.ts';
import { formatInstant } from '../../base/time.ts';
import { unitSymbol } from '../../base/units.ts';
import type { EvaluationProfile } from '../../protocol/profiles/evaluation.ts';
import type { Report } from '../../protocol/report/report.ts';
import { COVER_SENT, REPORT_SUBMITTED } from '../audit/events/metering.ts';
import type { Context } from '../context.ts';
import type { Series } from '../store/store.ts';
import type { Message } from '../wan/outbox.ts';
import type { Account } from './account.ts';
import { Archive, pack, unpack } from './archive.ts';
import { type Content, contentsOf } from './dispatch-content.ts';
import type { Dispatch, Period } from './engine/outcome.ts';
import { BLOCK, concealed, needsInnerSignatures, reportOf, type Signer, withInnerSignatures } from './reports.ts';

/** Travels with a report through the outbox, for the consumer log. */
interface Note {
  readonly usagePoint: string;
  readonly profile: Pick<EvaluationProfile, 'id' | 'taf' | 'consumer' | 'pseudonym' | 'route'>;
  readonly period: Period;
  readonly valueCount: number;
  /** Cover traffic has none. */
  readonly evidence?: string;
}

interface Submission {
  readonly report: Report;
  readonly recipients: readonly string[];
  readonly note: Note;
}

export function innerSigner({ module, identity }: Context): Signer {
  return (message) => module.sign(identity.keys.sig.keyId, message, { format: 'plain' });
}

/**
 * Turns dispatches into reports in the outbox. The security module answers outside the transaction, so a report that
 * needs inner signatures waits for them in the store.
 */
export class Submissions {
  readonly #context: Context;
  readonly #unsigned: Series<Buffer>;
  #signing = false;

  constructor(context: Context) {
    this.#context = context;
    this.#unsigned = context.store.series('metering/unsigned');
    context.on(context.outbox.delivered, (message) => this.#delivered(message));
    this.#startSigning();
  }

  /** Returns how many values the last report holds. */
  submit(account: Account, dispatch: Dispatch): number {
    const { profile } = account.record;
    let size = 0;
    for (const content of profile.recipients.length > 0 ? contentsOf(account, dispatch) : []) {
      const note = { ...this.#note(account, content), evidence: evidenceOf(profile, content) };
      const submission = { report: this.#report(profile, content), recipients: profile.recipients, note };
      if (needsInnerSignatures(profile)) this.#awaitSignatures(submission);
      else this.#queue(submission);
      size = note.valueCount;
    }
    return size;
  }

  /** FPR_CON.1.2: a report without values, as large as one with `valueCount` of them. */
  cover(account: Account, recipient: string, valueCount: number): void {
    const now = this.#context.clock.now();
    const content = { period: { from: now, to: now }, lists: [] };
    const report = { ...this.#report(account.record.profile, content), cover: true };
    this.#queue(
      { report, recipients: [recipient], note: this.#note(account, content) },
      2 * BLOCK + valueCount * BYTES_PER_VALUE,
    );
  }

  #report(profile: EvaluationProfile, { period, lists }: Content): Report {
    const id = `${formatInstant(period.to).replace(/[-:]/g, '')}-${randomBytes(8).toString('hex')}`;
    return reportOf({ id, gatewayId: this.#context.gatewayId, period }, profile, lists);
  }

  #note({ record }: Account, { period, lists }: Content): Note {
    const { id, taf, consumer, pseudonym, route } = record.profile;
    const valueCount = lists.reduce((count, { values }) => count + values.length, 0);
    return { usagePoint: record.id, profile: { id, taf, consumer, pseudonym, route }, period, valueCount };
  }

  #awaitSignatures(submission: Submission): void {
    const [last = 0] = this.#unsigned.keys({ descending: true, limit: 1 });
    this.#unsigned.put(last + 1, pack(submission));
    this.#context.store.afterCommit(() => this.#startSigning());
  }

  #startSigning(): void {
    if (this.#signing) return;
    this.#signing = true;
    this.#context.scope.spawn(this.#signAll());
  }

  async #signAll(): Promise<void> {
    const { store, scope } = this.#context;
    for (let [next] = this.#unsigned.range({ limit: 1 }); next; [next] = this.#unsigned.range({ limit: 1 })) {
      const { key, value } = next;
      const submission = unpack<Submission>(value);
      const report = await withInnerSignatures(submission.report, innerSigner(this.#context));
      if (scope.closed) return;
      store.transaction(() => {
        this.#unsigned.delete(key);
        this.#queue({ ...submission, report });
      });
    }
    this.#signing = false;
  }

  #queue({ report, recipients, note }: Submission, atLeast?: number): void {
    const viaAdministrator = note.profile.route === 'administrator';
    for (const [index, recipient] of recipients.entries()) {
      const id = index === 0 ? report.id : `${report.id}-${index + 1}`;
      const content = concealed({ ...report, id }, atLeast);
      const message = { id, recipient, viaAdministrator, content, padTo: BLOCK, cover: report.cover, note };
      this.#context.outbox.put({ kind: 'report', ...message });
    }
  }

  #delivered(message: Message): void {
    if (message.kind !== 'report' || !message.note) return;
    const { audit, store, clock } = this.#context;
    const { usagePoint, profile, period, valueCount, evidence } = message.note as Note;
    const { recipient } = message;
    const to = { consumers: [profile.consumer], destination: recipient };
    if (evidence === undefined) {
      const german = `Eine Nachricht ohne Messwerte wurde zur Verschleierung an ${recipient} gesendet.`;
      audit.record(COVER_SENT, { ...to, message: `cover traffic without values was sent to ${recipient}`, german });
      return;
    }
    const [from, until] = [period.from, period.to].map(formatInstant);
    const source = `${profile.id} (TAF ${profile.taf})`;
    const { pseudonym } = profile;
    audit.record(REPORT_SUBMITTED, {
      ...to,
      message: `${valueCount} ${valueCount === 1 ? 'value' : 'values'} of ${source} from ${from} to ${until} went to ${recipient}${pseudonym ? `, as ${pseudonym}` : ''}`,
      german: `Messwerte aus ${source} von ${from} bis ${until} wurden${pseudonym ? ` unter dem Pseudonym ${pseudonym}` : ''} an ${recipient} gesendet (Anzahl: ${valueCount}).`,
      evidence,
    });
    new Archive(store, usagePoint).addDelivery({
      reportId: message.id,
      time: clock.now(),
      recipient,
      period,
      valueCount,
    });
  }
}

/** What one value takes in a report, with its padding. */
const BYTES_PER_VALUE = 600;

/** TAF 9, 10 and 14 leave no values in the gateway, and so none in the log. */
function evidenceOf({ id, taf }: EvaluationProfile, { lists }: Content): string {
  const channels = lists.map(({ owner, obis, unit, values }) => {
    const shown = taf < 9 ? `: ${values.map(formatDecimal).join(', ')} ${unitSymbol(unit)}` : '';
    return `${owner} ${obis}${shown}`;
  });
  return [`profile ${id}, TAF ${taf}`, ...channels].join('; ');
}
