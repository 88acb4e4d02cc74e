import { after, every, type Timer } from '../../../base/clock.ts';
import type { MeterRecord } from '../../../base/reading.ts';
import { Rejection } from '../../../base/rejection.ts';
import { MINUTE, SECOND } from '../../../base/time.ts';
import { type Readout, statusOf, valuesOf } from '../../../protocol/sml/client.ts';
import type { WiredHost, WiredProfile } from './host.ts';
import type { MeterChannel } from './meter-channel.ts';

/** The waits after the first failures in a row. Three of them fit the capture window of a quarter hour. */
const RETRY_WAITS = [0.1, 2, 6, 30, 90].map((seconds) => seconds * SECOND);
/** After those, a meter is tried at its polls, and no more often than this. */
const FAILING_SPACING = MINUTE;

/** Reads one meter at each multiple of its interval, which is where the tariffs capture values. */
export class Poller {
  readonly profile: WiredProfile;
  readonly channel: MeterChannel;
  lastReadAt: number | undefined;
  /** Why the meter counts as failing. */
  cause: Rejection | undefined;
  readonly #host: WiredHost;
  readonly #schedule: Timer;
  #retry: Timer | undefined;
  #failures = 0;
  #notBefore = 0;
  #polling = false;
  #stopped = false;
  #referenceTime = 0;
  #refused = '';

  constructor(host: WiredHost, profile: WiredProfile, channel: MeterChannel) {
    this.#host = host;
    this.profile = profile;
    this.channel = channel;
    this.#schedule = every(host.scope.clock, profile.interval, (due) => {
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
    const { meterId, registers } = this.profile;
    const readout = await this.channel.use((sml) =>
      registers.length > 0 ? sml.readObjects(registers) : sml.readList(),
    );
    if (this.#stopped) throw new Rejection('meter.unknown', `the profile of ${meterId} was removed or changed`);
    this.#inspect(readout);
    const values = valuesOf(readout.entries);
    if (values.length === 0) throw new Rejection('sml.no-values', "the meter gives none of the profile's registers");
    const status = { kind: 'fnn', bits: statusOf(readout.entries) } as const;
    const record = { meterId, receivedAt: this.#host.scope.clock.now(), values, status };
    this.#host.accept(record);
    this.#succeed(record.receivedAt);
    return record;
  }

  stop(): void {
    this.#stopped = true;
    this.#schedule.cancel();
    this.#retry?.cancel();
  }

  #inspect({ refused, referenceTime }: Readout): void {
    const { meterId } = this.profile;
    const text = refused.map(({ obis, reason }) => `${obis}: ${reason}`).join('; ');
    if (text && text !== this.#refused) this.#host.report('registerRefused', meterId, text);
    this.#refused = text;
    if (!referenceTime) return;
    // REQ.TLSHDLC.SMGW.70
    if (referenceTime.seconds < this.#referenceTime) {
      const step = `its seconds index fell from ${this.#referenceTime} to ${referenceTime.seconds}`;
      this.#host.report('timeDecremented', meterId, step);
    }
    this.#referenceTime = referenceTime.seconds;
  }

  #succeed(at: number): void {
    if (this.cause) this.#host.report('meterBack', this.profile.meterId, 'it can be read again');
    this.cause = undefined;
    this.lastReadAt = at;
    this.#failures = 0;
    this.#notBefore = 0;
    this.#retry?.cancel();
  }

  /** A failure that the first retries mend is no event. After that, each new cause is one. */
  #fail(error: unknown): void {
    if (!(error instanceof Rejection)) throw error;
    if (this.#stopped) return;
    const { clock } = this.#host.scope;
    const wait = RETRY_WAITS[this.#failures++];
    if (wait === undefined) this.#notBefore = clock.now() + FAILING_SPACING;
    else this.#retry = after(clock, wait, () => this.poll());
    if (this.#failures < 3 || error.code === this.cause?.code) return;
    this.cause = error;
    this.#host.report('meterFailing', this.profile.meterId, error.describe());
  }
}
