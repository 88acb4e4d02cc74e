import { parseDuration, parseInstant } from '../../../base/time.ts';
import { type EvaluationProfile, needsOf } from '../../../protocol/profiles/evaluation.ts';
import { withFlags } from '../../../protocol/status-word.ts';
import { useCaseOf } from '../use-cases/catalogue.ts';
import { closingTime, improved, nearestTarget, type Reading, type Sample, type Slot, sampleOf } from './capture.ts';
import { type Calendar, calendarOf } from './grid.ts';
import type { Dispatch, Outcome, SnapshotList } from './outcome.ts';
import type { Register, UseCase } from './use-case.ts';

/** All that an evaluation remembers, as plain data. */
export interface EvaluationState {
  readonly start: number;
  /** Set when the profile was withdrawn before its validity ended. */
  end?: number;
  /** Everything up to and including this instant is decided. */
  settled: number;
  periodStart: number;
  sentUpTo: number;
  /** The slot that may still get better readings. */
  open?: Slot;
  /** Capture times, by meter, of the readings in `open` that went out ahead of it. */
  sentAhead: Record<string, number>;
  last?: Slot;
  /** Slots that are kept only until the next send time. */
  unsent: Slot[];
  rule: unknown;
}

/**
 * One evaluation profile at work. It has no clock and no storage: it is told readings and the time, and answers with
 * outcomes. The gateway and `smgw tariff` both run it.
 */
export class Evaluation {
  readonly profile: EvaluationProfile;
  readonly state: EvaluationState;
  readonly calendar: Calendar;
  readonly useCase: UseCase;
  readonly meters: readonly string[];
  readonly #obis: readonly string[];
  readonly #window: number;
  readonly #validUntil: number;
  readonly #emit: (outcome: Outcome) => void;
  #milestone: number;

  /** `from` is the time at which the profile is installed, or the state to go on from. */
  constructor(profile: EvaluationProfile, from: number | EvaluationState, emit: (outcome: Outcome) => void) {
    const { meters, obis, registrationPeriod } = needsOf(profile);
    this.profile = profile;
    this.meters = meters;
    this.#obis = obis;
    this.#emit = emit;
    this.#window = profile.captureWindow ? parseDuration(profile.captureWindow) : registrationPeriod / 100;
    this.#validUntil = profile.validUntil ? parseInstant(profile.validUntil) : Number.POSITIVE_INFINITY;
    this.calendar = calendarOf(profile);
    const validFrom = profile.validFrom ? parseInstant(profile.validFrom) : 0;
    const start = typeof from === 'number' ? Math.max(validFrom, this.calendar.targets.floor(from)) : from.start;
    this.useCase = useCaseOf(profile, this.calendar.targets, start);
    const blank = { start, settled: start - 1, periodStart: start, sentUpTo: start - 1, sentAhead: {}, unsent: [] };
    this.state = typeof from === 'number' ? { ...blank, rule: this.useCase.start() } : from;
    this.#milestone = this.#nextMilestone();
  }

  get end(): number {
    return Math.min(this.state.end ?? this.#validUntil, this.#validUntil);
  }

  get finished(): boolean {
    return this.state.settled >= this.end;
  }

  /** When `advance` next has something to do, unless a reading comes first. */
  get nextDue(): number {
    if (this.finished) return Number.POSITIVE_INFINITY;
    const { targets } = this.calendar;
    const { open } = this.state;
    if (open && this.#isComplete(open)) return open.target + this.#window + 1;
    const target = Math.min(open?.target ?? Number.POSITIVE_INFINITY, targets.floor(this.#milestone));
    return Math.max(closingTime(targets, target), open ? 0 : this.#milestone);
  }

  registers(asOf: number = this.state.last?.target ?? this.state.start): Register[] {
    return this.useCase.registers?.(this.state.rule, asOf) ?? [];
  }

  /** Offers a reading, and says whether it was kept. `stampedFor` is the target time that a file states for it. */
  offer(whole: Reading, stampedFor: number = whole.captureTime): boolean {
    const reading = this.wantedPart(whole);
    if (!reading || stampedFor > this.end + this.#window || stampedFor < this.state.start - this.#window) return false;
    this.advance(stampedFor);
    if (this.useCase.triggers?.(this.state.rule, reading)) this.#sendTriggered(reading);
    const target = nearestTarget(this.calendar.targets, stampedFor);
    const { open = { target, samples: [] }, settled } = this.state;
    if (target <= settled || target > this.end || target !== open.target) return false;
    if (this.useCase.keeps === 'daily' && this.calendar.days.floor(target) !== target) return false;
    const sample = sampleOf(reading, this.isOnTime(stampedFor, target));
    const slot = improved(open, sample);
    if (!slot) return false;
    this.state.open = slot;
    if (stampedFor >= target && this.#isComplete(slot)) this.#closeSlot();
    else this.#sendAhead(target, sample);
    return true;
  }

  /** Decides what can be decided at `now`. */
  advance(now: number): void {
    if (this.state.open && now >= this.nextDue) this.#closeSlot();
    if (now < this.#milestone) return;
    const { targets } = this.calendar;
    this.#settle(Math.min(now, (this.state.open?.target ?? nearestTarget(targets, now)) - 1));
  }

  /** Takes a decided slot: after a restart one that was kept, or the last one of the profile that this one replaces. */
  register(slot: Slot): void {
    const { state } = this;
    this.#settle(slot.target - 1);
    state.last = slot;
    this.useCase.take?.(state.rule, slot, {
      periodStart: state.periodStart,
      booked: (booking) => this.#emit({ kind: 'booking', booking }),
      switched: (time, stage, registers) => this.#snapshot('calculated', time, registers, stage),
    });
    if (this.useCase.keeps !== 'none') this.#emit({ kind: 'slot', slot });
    else if (/^\d/.test(this.profile.send)) state.unsent.push(slot);
    if (this.profile.send === 'on-capture' && slot.target > state.sentUpTo) {
      if (this.useCase.reports === 'registers') this.#send(slot.target);
      else this.#sendCaptured(slot);
    }
    this.#settle(slot.target);
  }

  /** Ends the evaluation early, with its billing period and a last report. */
  withdraw(now: number): void {
    if (this.finished) return;
    if (this.state.open) this.#closeSlot();
    this.advance(now);
    const end = Math.max(this.calendar.targets.floor(now), this.state.last?.target ?? 0, this.state.periodStart);
    if (this.finished) return;
    this.state.end = Math.min(end, this.end);
    this.state.settled = Math.min(this.state.settled, this.end - 1);
    this.#milestone = this.#nextMilestone();
    this.#settle(this.end);
  }

  /** Sends the readings that wait for the next send time. */
  flush(): void {
    const { last, sentUpTo } = this.state;
    const waits = this.useCase.reports === 'readings' && !this.profile.send.startsWith('on-');
    if (waits && last && last.target > sentUpTo) this.#send(last.target);
  }

  /** What a report sent at this moment would hold. */
  current(): Dispatch {
    const { open, last, periodStart } = this.state;
    const slot = open ?? last;
    if (this.useCase.reports === 'registers')
      return { from: periodStart, to: Math.max(last?.target ?? 0, periodStart), registers: this.registers() };
    return { from: slot?.target ?? periodStart, to: slot?.target ?? periodStart, slots: slot ? [slot] : [] };
  }

  /** Send times that follow from the calendar. */
  plannedSendTimes(count: number): number[] {
    const { send } = this.profile;
    const { targets, sendTimes, billingPeriods } = this.calendar;
    const grids = [send === 'on-capture' ? targets : sendTimes];
    if (send === 'period-end' || this.useCase.reports === 'registers') grids.push(billingPeriods);
    const times: number[] = [];
    let time = Math.max(this.state.settled, this.state.start);
    while (send !== 'on-demand' && times.length < count && time < this.end) {
      time = Math.min(this.end, ...grids.map((grid) => grid.next(time)));
      times.push(time);
    }
    return times;
  }

  isOnTime(time: number, target: number): boolean {
    return Math.abs(time - target) <= this.#window;
  }

  wantedPart<R extends Reading>(reading: R): R | undefined {
    if (!this.meters.includes(reading.meter)) return undefined;
    const values = reading.values.filter(({ obis }) => this.#obis.length === 0 || this.#obis.includes(obis));
    return values.length > 0 ? { ...reading, values } : undefined;
  }

  #isComplete({ samples }: Slot): boolean {
    return samples.length >= this.meters.length && samples.every(({ onTime, ptb }) => onTime && ptb < 3);
  }

  #closeSlot(): void {
    const { open } = this.state;
    this.state.open = undefined;
    if (open) this.register(open);
    this.state.sentAhead = {};
  }

  #nextMilestone(): number {
    const { days, billingPeriods, sendTimes } = this.calendar;
    const after = Math.max(this.state.settled, this.state.start - 1);
    return Math.min(days.next(after), billingPeriods.next(after), sendTimes.next(after), this.end);
  }

  /** Passes the days, billing periods and send times up to `limit`. Send times missed in an outage give one report. */
  #settle(limit: number): void {
    const { state, calendar } = this;
    while (this.#milestone <= limit && !this.finished) {
      const time = this.#milestone;
      const endsPeriod =
        time > state.periodStart && (time === this.end || calendar.billingPeriods.floor(time) === time);
      const isSendTime = calendar.sendTimes.floor(Math.min(limit, this.end)) === time;
      if (calendar.days.floor(time) === time) this.#snapshot('daily', time, this.registers(time));
      if (endsPeriod) this.#snapshot('derived', time, this.registers(time));
      if (this.#sendsAt(time, isSendTime, endsPeriod)) this.#send(time);
      if (endsPeriod && time < this.end) {
        this.useCase.startPeriod?.(state.rule);
        state.periodStart = time;
      }
      state.settled = time;
      this.#milestone = this.#nextMilestone();
    }
    state.settled = Math.max(state.settled, Math.min(limit, this.end));
  }

  #sendsAt(time: number, isSendTime: boolean, endsPeriod: boolean): boolean {
    const { send } = this.profile;
    if (send === 'on-demand' || time <= this.state.sentUpTo) return false;
    if (this.useCase.reports === 'registers') return endsPeriod || (isSendTime && time > this.state.start);
    if (send === 'on-capture') return false;
    return (isSendTime && time > this.state.start) || time === this.end || (endsPeriod && send === 'period-end');
  }

  #send(to: number): void {
    const { state, useCase } = this;
    if (useCase.reports === 'registers') this.#dispatch({ from: state.periodStart, to, registers: this.registers(to) });
    else this.#dispatch({ from: state.sentUpTo, to, ...(useCase.keeps === 'none' && { slots: state.unsent }) });
    state.unsent = [];
    state.sentUpTo = to;
  }

  /** Unless a meter has just been on time, its first reading does not wait. If a better one comes, that is sent too. */
  #sendAhead(target: number, sample: Sample): void {
    const { sentAhead, last } = this.state;
    if (this.profile.send !== 'on-capture' || this.useCase.reports !== 'readings' || sample.meter in sentAhead) return;
    const punctual = last?.samples.some(({ meter, onTime }) => meter === sample.meter && onTime);
    if (punctual && last?.target === this.calendar.targets.floor(target - 1)) return;
    sentAhead[sample.meter] = sample.captureTime;
    this.#dispatch({ from: target, to: target, slots: [{ target, samples: [sample] }] });
  }

  #sendCaptured({ target, samples: all }: Slot): void {
    const samples = all.filter(({ meter, captureTime }) => this.state.sentAhead[meter] !== captureTime);
    if (samples.length > 0) this.#dispatch({ from: target, to: target, slots: [{ target, samples }] });
    this.state.sentUpTo = target;
  }

  #sendTriggered(reading: Reading): void {
    const target = reading.captureTime;
    const samples = [{ ...reading, onTime: true, status: withFlags(reading.status, 'triggered') }];
    this.#dispatch({ from: target, to: target, slots: [{ target, samples }] });
  }

  #dispatch(dispatch: Dispatch): void {
    this.#emit({ kind: 'dispatch', dispatch });
  }

  #snapshot(list: SnapshotList, time: number, registers: readonly Register[], stage?: number): void {
    if (registers.length === 0 && list !== 'derived') return;
    this.#emit({ kind: 'snapshot', list, snapshot: { time, registers, since: this.state.periodStart, stage } });
  }
}
