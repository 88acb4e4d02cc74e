import { after, type Timer } from '../../../base/clock.ts';
import { Rejection } from '../../../base/rejection.ts';
import { DAY, formatDuration, formatInstant, parseDuration, SECOND } from '../../../base/time.ts';
import type { TimeSample } from '../../../protocol/ntp/exchange.ts';
import {
  TIME_DEVIATION,
  TIME_INVALID,
  TIME_SET,
  TIME_SYNC_FAILED,
  TIME_SYNC_OVERDUE,
  TIME_SYNCHRONISED,
} from '../../audit/events/system.ts';
import type { Context } from '../../context.ts';
import { currentAdministrator } from '../../wan/administrator.ts';
import { type ClockMemory, clockMemory, markDoubtful } from './memory.ts';
import { askTime } from './ntp-client.ts';
import { judgeSample, TOLERANCE } from './rules.ts';

/** The wait before the first synchronisation, and after a failure. It doubles with each further failure. */
const SHORT_WAIT = 30 * SECOND;
const OVERDUE = 2 * DAY;

/** FPT_STM.1: keeps the gateway's clock by the administrator's. */
export class Timekeeper {
  readonly #context: Context;
  #memory: ClockMemory;
  /** Whether the clock has been relied on. One that has must prove right; any other is simply set. */
  #reliedOn: boolean;
  #failures = 0;
  #timer: Timer | undefined;
  #exchange: Promise<string[]> | undefined;
  #adjusting = false;
  #jumps = 0;

  constructor(context: Context) {
    const { store, clock, state, scope } = context;
    this.#context = context;
    this.#memory = clockMemory(store).range()[0]?.value ?? { confirmedAt: clock.now(), valid: false, overdue: false };
    this.#reliedOn = state.timeValid;
    scope.defer(() => this.#timer?.cancel());
    this.#plan(state.timeValid ? SHORT_WAIT : 0);
  }

  planSoon(): void {
    this.#plan(SHORT_WAIT);
  }

  /** Gives the deviation, in words, if it is past the tolerance. A source that cannot be reached is asked again soon. */
  synchronise(): Promise<string[]> {
    this.#exchange ??= this.#compare().finally(() => {
      this.#exchange = undefined;
    });
    return this.#exchange;
  }

  /** A jump shows against the steady counter. Only the time source can say which of the two is right. */
  noticeJump(jump: number): void {
    const { state, audit } = this.#context;
    if (this.#adjusting) return;
    this.#jumps++;
    this.#plan(0);
    if (Math.abs(jump) <= TOLERANCE || !state.timeValid) return;
    this.#remember({ valid: false });
    audit.record(TIME_INVALID, { message: `the clock has jumped by ${formatDuration(jump)}` });
  }

  /** Waits by the steady counter, since the clock itself is what may be wrong. */
  #plan(delay: number): void {
    const { hardware, scope, state } = this.#context;
    const run = async (): Promise<void> => {
      for (const deviation of await this.synchronise()) state.enterSecureState('time-deviation', deviation);
    };
    this.#timer?.cancel();
    if (!scope.closed) this.#timer = after(hardware.clock, delay, () => scope.spawn(run()));
  }

  async #compare(): Promise<string[]> {
    const { configuration, scope } = this.#context;
    const interval = parseDuration(configuration.settings.timeSyncInterval);
    const sample = await this.#measure().catch((error: unknown) =>
      error instanceof Rejection ? error : Promise.reject(error),
    );
    if (scope.closed) return [];
    this.#failures = sample instanceof Rejection ? this.#failures + 1 : 0;
    this.#plan(this.#failures > 0 ? Math.min(SHORT_WAIT * 2 ** (this.#failures - 1), interval) : interval);
    if (sample instanceof Rejection) this.#failed(sample);
    else if (!this.#reliedOn) this.#set(sample);
    else if (judgeSample(sample) === 'good') this.#correct(sample);
    else return [this.#deviated(sample)];
    return [];
  }

  async #measure(): Promise<TimeSample> {
    const administrator = currentAdministrator(this.#context);
    if (!administrator) throw new Rejection('ntp.no-source', 'no administrator is configured');
    const jumps = this.#jumps;
    const sample = await askTime(this.#context, administrator);
    if (jumps !== this.#jumps) throw new Rejection('ntp.uncertain', 'the clock jumped during the exchange');
    if (judgeSample(this.#reliedOn ? sample : { ...sample, offset: 0 }) !== 'uncertain') return sample;
    throw new Rejection('ntp.uncertain', `the answer is too inexact to judge the clock by: ${describe(sample)}`);
  }

  #correct(sample: TimeSample): void {
    const { store, audit, clock } = this.#context;
    // An offset within the time on the way is noise.
    if (Math.abs(sample.offset) > sample.roundTrip / 2 + 1) this.#adjust(sample.offset);
    store.transaction(() => {
      this.#remember({ confirmedAt: clock.now(), valid: true, overdue: false });
      audit.record(TIME_SYNCHRONISED, { message: `synchronised: ${describe(sample)}` });
    });
  }

  #set(sample: TimeSample): void {
    const { audit, clock, state, reboot } = this.#context;
    this.#adjust(sample.offset);
    this.#reliedOn = true;
    this.#remember({ confirmedAt: clock.now(), valid: true, overdue: false });
    audit.record(TIME_SET, { message: `the clock was set: ${describe(sample)}` });
    // Whatever was planned by the old time would now come late.
    if (sample.offset < -TOLERANCE && state.mode === 'operational') reboot('the clock was set back');
  }

  /** The clock is put right all the same, so that alarms and the administrator's wake-ups carry a true time. */
  #deviated(sample: TimeSample): string {
    const { store, audit, clock } = this.#context;
    const from = this.#memory.confirmedAt;
    const direction = sample.offset < 0 ? 'fast' : 'slow';
    const message =
      `the clock was ${formatDuration(Math.abs(sample.offset))} ${direction}, and ${formatDuration(TOLERANCE)} is the most allowed. ` +
      `Values captured since ${formatInstant(from)} are not fit for billing`;
    this.#adjust(sample.offset);
    store.transaction(() => {
      markDoubtful(store, { from, to: clock.now() });
      this.#remember({ confirmedAt: clock.now(), valid: true, overdue: false });
      audit.record(TIME_DEVIATION, { message });
    });
    this.#context.state.timeValid = false;
    return message;
  }

  #failed(failure: Rejection): void {
    const { audit, clock } = this.#context;
    const { confirmedAt, overdue } = this.#memory;
    audit.record(TIME_SYNC_FAILED, { message: `no synchronisation: ${failure.describe()}`, cause: failure.code });
    if (overdue || clock.now() < confirmedAt + OVERDUE) return;
    this.#remember({ overdue: true });
    audit.record(TIME_SYNC_OVERDUE, { message: `the clock was last confirmed at ${formatInstant(confirmedAt)}` });
  }

  #adjust(step: number): void {
    this.#adjusting = true;
    this.#context.deviceClock.adjust(step);
    this.#adjusting = false;
  }

  #remember(change: Partial<ClockMemory>): void {
    const { store, state } = this.#context;
    this.#memory = { ...this.#memory, ...change };
    clockMemory(store).put('state', this.#memory);
    state.timeValid = this.#memory.valid && !state.causes.includes('time-deviation');
  }
}

function describe({ offset, roundTrip }: TimeSample): string {
  return `offset ${formatDuration(offset)}, round trip ${formatDuration(roundTrip)}`;
}
