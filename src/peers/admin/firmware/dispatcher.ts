import type { Timer } from '../../../base/clock.ts';
import { Rejection } from '../../../base/rejection.ts';
import type { Scope } from '../../../base/scope.ts';
import { HOUR, MINUTE, parseInstant } from '../../../base/time.ts';
import { type Refusal, toRefusal } from '../../../protocol/firmware/ota.ts';
import {
  activateFirmware,
  cancelFirmware,
  distributeFirmware,
  downloadFirmware,
  MAX_DEVICES_PER_GATEWAY,
  readFirmware,
  type Update,
} from '../../../protocol/management/firmware.ts';
import type { Operation } from '../../../protocol/management/operation.ts';
import { activationOf, type Campaign, type DeviceProgress, follow, isOpen } from './campaign.ts';

const GATEWAYS_AT_ONCE = 16;
const RETRY_WAIT = 15 * MINUTE;
/** A day of trying, for a gateway that does not answer, has no room, or lets the image be overwritten. */
const MAX_ATTEMPTS = 96;
/** A gateway that has reported nothing for this long is asked. */
const FOLLOW_UP = HOUR;

export type CallGateway = <I, O, W>(gatewayId: string, operation: Operation<I, O, W>, input: W) => Promise<O>;

export interface Job {
  readonly campaign: Campaign;
  readonly progress: DeviceProgress;
}

export interface DispatcherOptions {
  readonly scope: Scope;
  readonly call: CallGateway;
  /** `event` is `sent`, `deferred`, or the state that the device has reached. */
  onEvent(job: Job, event: string, update?: Update): void;
}

/** Takes each device of the open campaigns through its steps. A device belongs to the latest campaign that names it. */
export class Dispatcher {
  readonly #options: DispatcherOptions;
  readonly #jobs = new Map<string, Job>();
  readonly #queue: Job[][] = [];
  #workers = 0;
  #planned: { at: number; timer: Timer } | undefined;

  constructor(options: DispatcherOptions) {
    this.#options = options;
  }

  adopt(campaign: Campaign): void {
    for (const progress of campaign.devices.filter(isOpen)) {
      const earlier = this.#jobs.get(progress.device);
      if (earlier && earlier.campaign !== campaign) {
        this.end(earlier, 'cancelled', { code: 'request.superseded', message: `campaign ${campaign.id} took over` });
      }
      this.#jobs.set(progress.device, { campaign, progress });
      this.#turnTo(progress, 0);
    }
  }

  /** A gateway speaks only for its own devices. */
  report(gatewayId: string, update: Update): void {
    const job = this.#jobs.get(update.device);
    if (job?.progress.gateway !== gatewayId) return;
    const { campaign, progress } = job;
    const before = progress.state;
    const reaction = follow(campaign, progress, update);
    if (reaction === 'ignore') return;
    if (before !== update.state) this.#options.onEvent(job, update.state, update);
    if (!isOpen(progress)) this.#jobs.delete(update.device);
    else if (reaction === 'go-on') this.#turnTo(progress, 0);
    else if (reaction === 'try-again') this.#retry(job);
    else this.#followUp(job);
  }

  end(job: Job, state: 'failed' | 'cancelled', failure?: Refusal): void {
    Object.assign(job.progress, { state, failure, due: undefined });
    if (this.#jobs.get(job.progress.device)?.progress === job.progress) this.#jobs.delete(job.progress.device);
    this.#options.onEvent(job, state);
  }

  #followUp({ campaign, progress }: Job): void {
    const activation = activationOf(campaign, progress) ?? 'now';
    const waits = progress.state === 'scheduled' && activation !== 'now';
    const untilActivation = waits ? Math.max(parseInstant(activation) - this.#options.scope.clock.now(), 0) : 0;
    if (progress.state === 'ready' && !activationOf(campaign, progress)) progress.due = undefined;
    else this.#turnTo(progress, untilActivation + FOLLOW_UP);
  }

  #retry(job: Job): void {
    if (++job.progress.attempts < MAX_ATTEMPTS) this.#turnTo(job.progress, RETRY_WAIT);
    else this.end(job, 'failed', job.progress.failure);
  }

  #turnTo(progress: DeviceProgress, delay: number): void {
    progress.due = this.#options.scope.clock.now() + delay;
    this.#plan(progress.due);
  }

  #plan(at: number): void {
    if (this.#planned && this.#planned.at <= at) return;
    this.#planned?.timer.cancel();
    this.#planned = { at, timer: this.#options.scope.clock.at(at, () => this.#collect()) };
  }

  /** Devices of one gateway that are due for the same image share a command. */
  #collect(): void {
    const { scope } = this.#options;
    this.#planned = undefined;
    const batches = new Map<string, Job[]>();
    for (const job of this.#jobs.values()) {
      const { due, gateway, part, state, device, model } = job.progress;
      if (due === undefined) continue;
      if (due > scope.clock.now()) {
        this.#plan(due);
        continue;
      }
      job.progress.due = undefined;
      const key = [job.campaign.id, gateway, part, state === 'queued' ? Object.values(model) : device].join();
      const batch = batches.get(key);
      if (batch && batch.length < MAX_DEVICES_PER_GATEWAY) batch.push(job);
      else this.#queue.push(batches.set(key, [job]).get(key) ?? []);
    }
    while (this.#workers < GATEWAYS_AT_ONCE && this.#queue.length > 0) scope.spawn(this.#work());
  }

  async #work(): Promise<void> {
    this.#workers++;
    try {
      for (let batch = this.#queue.shift(); batch && !this.#options.scope.closed; batch = this.#queue.shift()) {
        await this.#serve(batch.filter(({ progress }) => isOpen(progress)));
      }
    } finally {
      this.#workers--;
    }
  }

  async #serve(batch: readonly Job[]): Promise<void> {
    const [first] = batch;
    if (!first) return;
    const untouched = (): Job[] => batch.filter(({ progress }) => isOpen(progress) && progress.due === undefined);
    try {
      const updates = await this.#command(first, batch);
      if (this.#options.scope.closed) return;
      for (const update of updates) this.report(first.progress.gateway, update);
      for (const job of untouched()) this.#followUp(job);
      await this.#recall(batch);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      if (this.#options.scope.closed) return;
      for (const job of untouched()) this.#refused(job, error);
    }
  }

  async #command({ campaign, progress }: Job, batch: readonly Job[]): Promise<readonly Update[]> {
    const { call, onEvent } = this.#options;
    const { gateway, device, model, state } = progress;
    const image = campaign.images[progress.part] ?? { hash: '', size: 0 };
    const activation = activationOf(campaign, progress);
    const at = activation === 'now' ? undefined : activation;
    const byCommand = model.kind === 'gateway' || model.kind === 'meter';

    if (state === 'queued') {
      for (const job of batch) onEvent(job, 'sent');
      if (model.kind === 'gateway') return (await call(gateway, downloadFirmware, image)).updates;
      const devices = batch.map((job) => job.progress.device);
      const distribution = { ...image, model, devices, activateAt: byCommand ? undefined : at };
      return (await call(gateway, distributeFirmware, distribution)).updates;
    }
    if (state === 'ready' && activation && byCommand) {
      return (await call(gateway, activateFirmware, { device, hash: image.hash, at })).updates;
    }
    const { updates } = await call(gateway, readFirmware, {});
    if (updates.some((update) => update.device === device && update.hash === image.hash)) return updates;
    throw new Rejection('firmware.superseded', 'the gateway no longer has this update: it was given another');
  }

  /** Takes back a command for devices that were cancelled while it was on its way. */
  async #recall(batch: readonly Job[]): Promise<void> {
    for (const { progress } of batch) {
      const { state, device, gateway } = progress;
      if (state === 'cancelled' && !this.#jobs.has(device))
        await this.#options.call(gateway, cancelFirmware, { device });
    }
  }

  /** The gateway's own no is final, unless it is only busy. Anything else is the way there, and may mend. */
  #refused(job: Job, refusal: Rejection): void {
    job.progress.failure = toRefusal(refusal);
    if (refusal.code.startsWith('firmware.') && refusal.code !== 'firmware.busy') {
      this.end(job, 'failed', job.progress.failure);
      return;
    }
    this.#options.onEvent(job, 'deferred');
    this.#retry(job);
  }
}
