import { after, every, type Timer } from '../../../base/clock.ts';
import type { MeterRecord } from '../../../base/reading.ts';
import { Rejection } from '../../../base/rejection.ts';
import { MINUTE, parseDuration, SECOND } from '../../../base/time.ts';
import type { MeterProfile } from '../../../protocol/profiles/meter.ts';
import { type Readout, statusOf, valuesOf } from '../../../protocol/sml/client.ts';
import type { AuditEvent } from '../../audit/event.ts';
import {
  ANSWER_REFUSED,
  ANSWER_REPLAYED,
  METER_BACK,
  METER_FAILING,
  REGISTER_MISSING,
} from '../../audit/events/wired.ts';
import type { WiredHost } from './host.ts';
import type { MeterChannel } from './meter-channel.ts';
import { MeterErrors } from './meter-errors.ts';

/** The waits after the first failures in a row. Three of them fit the capture window of a quarter hour. */
const RETRY_WAITS = [0.1, 2, 6, 30, 90].map((seconds) => seconds * SECOND);
/** After those, a meter is tried at its polls, and no more often than this. */
const FAILING_SPACING = MINUTE;

/** Reads one meter at each multiple of its interval, which is where the tariffs capture values. */
export class Poller {
  readonly profile: MeterProfile;
  readonly channel: MeterChannel;
  lastReadAt: number | undefined;
  /** Why the meter counts as failing. */
  cause: Rejection | undefined;
  readonly #host: WiredHost;
  readonly #errors: MeterErrors;
  readonly #schedule: Timer;
  #retry: Timer | undefined;
  #failures = 0;
  #notBefore = 0;
  #polling = false;
  #stopped = false;
  #refused = '';

  constructor(host: WiredHost, profile: MeterProfile, channel: MeterChannel) {
    this.#host = host;
    this.profile = profile;
    this.channel = channel;
    this.#errors = new MeterErrors(host, profile.id);
    this.#schedule = every(host.clock, parseDuration(profile.interval), (due) => {
      if (due >= this.#notBefore) this.poll();
    });
  }

  /** Starts a reading unless one is under way, and repeats it if it fails. */
  poll(): void {
    if (this.#polling || this.#stopped) return;
    this.#polling = true;
    this.#retry?.cancel();
    const outcome = this.read().catch((error: unknown) => this.#fail(error));
    this.#host.scope.spawn(
      outcome.finally(() => {
        this.#polling = false;
      }),
    );
  }

  async read(): Promise<MeterRecord> {
    const { id: meterId, obis } = this.profile;
    const { clock, state, store, meterRecords } = this.#host;
    const readout = await this.channel.use((sml) => (obis ? sml.readObjects(obis) : sml.readList()));
    if (this.#stopped) throw new Rejection('meter.unknown', `the profile of ${meterId} was removed or changed`);
    if (!state.timeValid)
      throw new Rejection('time.invalid', "no reading is taken while the gateway's time is invalid");
    this.#noteRefusals(readout);
    const values = valuesOf(readout.entries);
    if (values.length === 0) throw new Rejection('sml.no-values', "the meter gives none of the profile's registers");
    const status = { kind: 'fnn', bits: statusOf(readout.entries) } as const;
    const record = { meterId, receivedAt: clock.now(), values, status };
    store.transaction(() => {
      this.#errors.noteStatus(status.bits);
      if (readout.referenceTime) this.#errors.noteTime(readout.referenceTime.seconds);
      meterRecords.emit(record);
    });
    this.#succeed(record.receivedAt);
    return record;
  }

  stop(): void {
    this.#stopped = true;
    this.#schedule.cancel();
    this.#retry?.cancel();
  }

  #noteRefusals({ refused }: Readout): void {
    const text = refused.map(({ obis, reason }) => `${obis}: ${reason}`).join('; ');
    if (text && text !== this.#refused)
      this.#host.report(REGISTER_MISSING, this.profile.id, `it does not give ${text}`);
    this.#refused = text;
  }

  #succeed(at: number): void {
    if (this.cause) this.#host.report(METER_BACK, this.profile.id, 'it can be read again');
    this.cause = undefined;
    this.lastReadAt = at;
    this.#failures = 0;
    this.#notBefore = 0;
    this.#retry?.cancel();
  }

  /** A meter is failing only if the first retries do not mend it. After that, each new cause is logged. */
  #fail(error: unknown): void {
    if (!(error instanceof Rejection)) throw error;
    const { clock, scope } = this.#host;
    if (this.#stopped || scope.closed) return;
    const refusal = refusalEvent(error);
    if (refusal) this.#host.report(refusal, this.profile.id, error.describe(), error.code);
    const wait = RETRY_WAITS[this.#failures++];
    if (wait === undefined) this.#notBefore = clock.now() + FAILING_SPACING;
    else this.#retry = after(clock, wait, () => this.poll());
    if (this.#failures < 3 || error.code === this.cause?.code) return;
    this.cause = error;
    this.#host.report(METER_FAILING, this.profile.id, `it cannot be read: ${error.describe()}`, error.code);
  }
}

/** Silence is no refusal; only what a meter said can be one. */
function refusalEvent({ code }: Rejection): AuditEvent | undefined {
  if (code === 'sym.replay' || code === 'sym.counter') return ANSWER_REPLAYED;
  return /^(sym|tls|pki|sml)\./.test(code) ? ANSWER_REFUSED : undefined;
}
