import { sleep } from '../../../base/clock.ts';
import { Rejection } from '../../../base/rejection.ts';
import type { Scope } from '../../../base/scope.ts';
import { Signal } from '../../../base/signal.ts';
import { parseInstant } from '../../../base/time.ts';
import {
  decodeStatus,
  encodeBlock,
  encodeParameter,
  FIRMWARE_PARAMETERS,
  METER_BLOCK_BYTES,
  type MeterFirmwareStatus,
} from '../../../protocol/firmware/meter-transfer.ts';
import { TRANSFER_INTERRUPTED } from '../../audit/events/firmware.ts';
import type { Context } from '../../context.ts';
import { WIRED_METERS } from '../../lmn/wired/service.ts';
import type { ImageBuffer } from './buffer.ts';
import { pauseAfter } from './download.ts';
import type { Entry, Ledger } from './ledger.ts';

/** Twice what a block takes at 921,600 baud, so half of the bus stays free for readings. */
const BLOCK_PERIOD = 100;
/** About seven hours; after that the buffer is needed for others. */
const MOST_INTERRUPTIONS = 12;

/** Passes buffered images to wired meters, and activates them there when the administrator says so. */
export class MeterUpdates {
  /** When the last transfer under way has ended. */
  readonly rested: Signal = new Signal();
  readonly #context: Context;
  readonly #ledger: Ledger;
  readonly #buffer: ImageBuffer;
  readonly #steps = new Map<string, Scope>();
  readonly #transfers = new Set<Scope>();

  constructor(context: Context, ledger: Ledger, buffer: ImageBuffer) {
    this.#context = context;
    this.#ledger = ledger;
    this.#buffer = buffer;
    context.on(ledger.changed, ({ device }) => this.#proceed(device));
    for (const { device } of ledger.all()) this.#proceed(device);
  }

  get transferring(): boolean {
    return this.#transfers.size > 0;
  }

  async status(meter: string): Promise<MeterFirmwareStatus> {
    return decodeStatus(await this.#context.services.get(WIRED_METERS).getParameter(meter, FIRMWARE_PARAMETERS.status));
  }

  #proceed(meter: string): void {
    const entry = this.#ledger.get(meter);
    void this.#steps.get(meter)?.close();
    this.#steps.delete(meter);
    if (entry?.kind !== 'meter' || !['transferring', 'scheduled', 'activating'].includes(entry.state)) return;
    const step = this.#context.scope.child();
    this.#steps.set(meter, step);
    if (entry.state === 'transferring') step.spawn(this.#persist(entry, step, () => this.#transfer(entry, step)));
    else if (entry.state === 'activating') step.spawn(this.#persist(entry, step, () => this.#activate(entry, step)));
    else if (entry.activateAt) {
      step.clock.at(parseInstant(entry.activateAt), () => this.#ledger.change(meter, { state: 'activating' }));
    }
  }

  /** The meter's own refusal is final; a broken link is tried again. */
  async #persist({ device }: Entry, step: Scope, work: () => Promise<void>): Promise<void> {
    for (let failures = 1; ; failures++) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof Rejection) || step.closed) throw error;
        if (error.code.startsWith('firmware.') || failures >= MOST_INTERRUPTIONS)
          return this.#ledger.fail(device, error);
        const message = `the update of meter ${device} broke off: ${error.describe()}`;
        this.#context.audit.record(TRANSFER_INTERRUPTED, { message, cause: device });
        await pauseAfter(step.clock, failures);
      }
    }
  }

  async #transfer({ device, hash, size }: Entry, step: Scope): Promise<void> {
    const rest = (): void => {
      if (this.#transfers.delete(step) && !this.transferring) this.rested.emit();
    };
    const withdraw = step.defer(rest);
    this.#transfers.add(step);
    try {
      await this.#set(device, 'offer', encodeParameter({ hash, size }));
      for (let offset = (await this.status(device)).received; offset < size; ) {
        await sleep(step.clock, BLOCK_PERIOD);
        const block = this.#buffer.area(hash).readAt(offset, METER_BLOCK_BYTES);
        await this.#set(device, 'block', encodeBlock(offset, block));
        offset += block.length;
      }
      if (!step.closed) await this.#set(device, 'verify', Buffer.from(hash, 'hex'));
      if (!step.closed) this.#ledger.change(device, { state: 'ready' });
    } finally {
      withdraw();
      rest();
    }
  }

  /** After a restart the meter may already have activated the image. */
  async #activate({ device, hash, version, partial }: Entry, step: Scope): Promise<void> {
    if ((await this.status(device)).ready?.hash === hash) await this.#set(device, 'activate', Buffer.from(hash, 'hex'));
    const { version: running, failure } = await this.status(device);
    if (step.closed) return;
    if (!failure && (partial || running === version)) {
      this.#ledger.change(device, { state: partial ? 'stored' : 'installed', running });
    } else {
      const lost = { code: 'firmware.not-activated', message: 'the meter no longer has the image' };
      this.#ledger.fail(device, failure ?? lost, running);
    }
  }

  /** An SML attention carries no cause, so that is read from the status. */
  async #set(meter: string, parameter: keyof typeof FIRMWARE_PARAMETERS, value: Buffer): Promise<void> {
    try {
      await this.#context.services.get(WIRED_METERS).setParameter(meter, FIRMWARE_PARAMETERS[parameter], value);
    } catch (error) {
      if (!(error instanceof Rejection) || error.code !== 'sml.attention') throw error;
      const { failure } = await this.status(meter).catch(() => ({ failure: undefined }));
      // A meter that restarted has lost its download, and takes it from the start.
      if (!failure || failure.code === 'firmware.transfer') throw error;
      throw new Rejection(failure.code, `the meter says: ${failure.message}`);
    }
  }
}
