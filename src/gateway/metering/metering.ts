import type { Timer } from '../../base/clock.ts';
import type { MeterRecord } from '../../base/reading.ts';
import { DAY, formatInstant, MINUTE, parseDuration } from '../../base/time.ts';
import { meterStatusIn } from '../../protocol/status-word.ts';
import { ARCHIVE_EXPIRED, METER_FAULT } from '../audit/events/metering.ts';
import type { Context } from '../context.ts';
import type { Store } from '../store/store.ts';
import { Account, type AccountHost } from './account.ts';
import { CoverTraffic } from './cover-traffic.ts';
import type { Reading } from './engine/capture.ts';
import type { Dispatch } from './engine/outcome.ts';
import { readingOf } from './intake.ts';
import { Submissions } from './submissions.ts';
import { reconcile } from './succession.ts';

/** The profile interpreter: runs every evaluation profile on the verified meter data, with one timer for all of them. */
export class Metering implements AccountHost {
  readonly store: Store;
  readonly #context: Context;
  readonly #submissions: Submissions;
  readonly #cover: CoverTraffic;
  /** By meter, with the consumer that it had at the time. */
  readonly #latest = new Map<string, { readonly reading: Reading; readonly consumer: string | undefined }>();
  #accounts: Account[] = [];
  /** False until a change has been committed. If it never is, the accounts are read again from the store. */
  #inStep = false;
  #timer: { readonly due: number; readonly handle: Timer } | undefined;
  #coverDue = 0;
  #expiryDue = 0;

  constructor(context: Context) {
    this.store = context.store;
    this.#context = context;
    this.#submissions = new Submissions(context);
    this.#cover = new CoverTraffic(context);
  }

  get accounts(): readonly Account[] {
    if (!this.#inStep) this.#accounts = Account.restoreAll(this);
    this.#inStep = true;
    return this.#accounts;
  }

  /** Runs `work` in a transaction, or in the one that is open. */
  change(work: (accounts: readonly Account[]) => void): void {
    this.store.transaction(() => {
      const { accounts } = this;
      this.#inStep = false;
      work(accounts);
      this.#plan();
      this.store.afterCommit(() => {
        this.#inStep = true;
      });
    });
  }

  followProfiles(): void {
    const { configuration, clock } = this.#context;
    this.change((accounts) => {
      this.#accounts = reconcile(this, accounts, configuration, clock.now());
      this.#coverDue = this.#cover.send(this.#accounts, this.#submissions);
      this.#expiryDue ||= clock.now() + MINUTE;
    });
    for (const meter of this.#latest.keys()) if (!configuration.get('meter', meter)) this.#latest.delete(meter);
  }

  take(record: MeterRecord): void {
    const { configuration, state } = this.#context;
    const meter = configuration.get('meter', record.meterId);
    if (!meter || state.mode === 'secure') return;
    const reading = readingOf(record, meter, state.timeValid);
    this.change((accounts) => {
      // The wired bus logs its meters' faults itself.
      const worsened = meter.link === 'wmbus' && reading.ptb > (this.#latest.get(meter.id)?.reading.ptb ?? 0);
      if (worsened && reading.ptb === 4) this.#alert(reading, meter.consumer);
      for (const account of accounts) account.run((evaluation) => evaluation.offer(reading));
    });
    this.#latest.set(meter.id, { reading, consumer: meter.consumer });
  }

  dispatch(account: Account, dispatch: Dispatch): void {
    this.#cover.noteReport(account, this.#submissions.submit(account, dispatch));
  }

  /** Until a meter is heard again after a restart, its last captured values stand in. */
  latestRecords(consumer: string): MeterRecord[] {
    const captured = this.accounts
      .filter(({ record, evaluation }) => record.profile.consumer === consumer && !evaluation.finished)
      .flatMap(({ evaluation: { state } }) => [...(state.last?.samples ?? []), ...(state.open?.samples ?? [])]);
    const heard = [...this.#latest.values()]
      .filter((latest) => latest.consumer === consumer)
      .map(({ reading }) => reading);
    const oldestFirst = [...captured, ...heard].sort(
      (a, b) => a.captureTime - b.captureTime || a.values.length - b.values.length,
    );
    return [...new Map(oldestFirst.map((reading) => [reading.meter, reading])).values()]
      .map(({ meter, captureTime, values, status }) => ({
        meterId: meter,
        receivedAt: captureTime,
        values,
        status: meterStatusIn(status),
      }))
      .sort((a, b) => a.meterId.localeCompare(b.meterId));
  }

  #alert({ meter, status }: Reading, consumer: string | undefined): void {
    this.#context.audit.record(METER_FAULT, {
      subject: meter,
      message: `meter ${meter} reports a permanent error; its values are not booked while that lasts`,
      german: `Der Zähler ${meter} meldet einen dauerhaften Fehler. Seine Werte werden so lange nicht tarifiert.`,
      consumers: [consumer],
      evidence: `status word ${status}`,
    });
  }

  /** A timer that is set too early is left alone, which is cheaper than moving it with every reading. */
  #plan(notBefore = 0): void {
    const dues = this.#accounts.map(({ evaluation }) => evaluation.nextDue);
    const due = Math.max(Math.min(this.#coverDue, this.#expiryDue, ...dues), notBefore);
    if (this.#timer && this.#timer.due <= due) return;
    this.#timer?.handle.cancel();
    this.#timer = { due, handle: this.#context.clock.at(due, () => this.#wake()) };
  }

  #wake(): void {
    const { clock, state } = this.#context;
    const now = clock.now();
    this.#timer = undefined;
    if (state.mode === 'secure') return;
    if (!state.timeValid) {
      this.#plan(now + MINUTE);
      return;
    }
    this.change((accounts) => {
      for (const account of accounts)
        if (account.evaluation.nextDue <= now) account.run((evaluation) => evaluation.advance(now));
      if (now >= Math.min(this.#coverDue, this.#expiryDue))
        this.#coverDue = this.#cover.send(accounts, this.#submissions);
      if (now < this.#expiryDue) return;
      this.#accounts = accounts.filter((account) => this.#outlivesArchive(account, now));
      this.#expiryDue = now + DAY;
    });
  }

  /** FDP_RIP.2: deletes what is past its archive period, and says whether anything of the account is left. */
  #outlivesArchive(account: Account, now: number): boolean {
    const { profile, current } = account.record;
    const limit = now - parseDuration(profile.archive);
    const deleted = account.archive.expire(limit, now);
    if (deleted !== undefined) {
      this.store.scrub();
      this.#context.audit.record(ARCHIVE_EXPIRED, {
        message: `the values of ${profile.id} up to ${formatInstant(deleted)} were deleted`,
        german: `Die Werte aus ${profile.id} bis ${formatInstant(deleted)} wurden gelöscht.`,
        consumers: [profile.consumer],
      });
    }
    if (account.evaluation.end > limit) return true;
    if (current) account.forget();
    else account.erase();
    return current;
  }
}
