import { after } from '../../../base/clock.ts';
import { Rejection } from '../../../base/rejection.ts';
import type { Scope } from '../../../base/scope.ts';
import { parseInstant, SECOND } from '../../../base/time.ts';
import { hasEnded } from '../../../protocol/management/firmware.ts';
import type { Context } from '../../context.ts';
import { download } from './download.ts';
import { readBootRecord, slotArea, writeBootRecord } from './flash.ts';
import type { Entry, Ledger } from './ledger.ts';
import { RUNNING_FIRMWARE } from './running.ts';
import { type SlotContent, spareSlot, withTrial, withTrialProven } from './slots.ts';
import { verifyUpdate } from './verification.ts';

/** How long new firmware must run, with all parts started, before the old one is given up. */
const PROBATION = 5 * SECOND;

/** The gateway's own update. Each step follows from the stored state alone, so a restart takes it up where it was. */
export class OwnUpdate {
  readonly #context: Context;
  readonly #ledger: Ledger;
  #step: Scope | undefined;

  constructor(context: Context, ledger: Ledger) {
    this.#context = context;
    this.#ledger = ledger;
    context.on(ledger.changed, ({ device }) => device === context.gatewayId && this.#proceed());
    this.#proceed();
  }

  /** The same image again is not fetched twice, and loses its activation time. */
  begin({ hash, size }: { hash: string; size: number }, by: string): void {
    const { gatewayId: device, store } = this.#context;
    const same = this.#ledger.still({ device, hash }, 'downloading', 'ready', 'scheduled');
    if (same?.size === size) {
      if (same.state === 'scheduled') this.#ledger.change(device, { state: 'ready', activateAt: undefined, by });
      return;
    }
    store.transaction(() => {
      this.#ledger.begin({ device, kind: 'gateway', hash, size, by });
      slotArea(this.#context, this.#spare()).erase();
    });
  }

  #proceed(): void {
    const { scope, gatewayId } = this.#context;
    const entry = this.#ledger.get(gatewayId);
    void this.#step?.close();
    if (!entry) return;
    const step = scope.child();
    this.#step = step;
    const failed = (error: unknown): void => {
      if (!(error instanceof Rejection) || step.closed) throw error;
      this.#ledger.fail(gatewayId, error);
    };
    if (hasEnded(entry.state)) slotArea(this.#context, this.#spare()).erase();
    else if (entry.state === 'downloading') step.spawn(this.#download(entry, step).catch(failed));
    else if (entry.state === 'activating') step.spawn(this.#activate(entry, step).catch(failed));
    else if (entry.state === 'scheduled' && entry.activateAt) {
      step.clock.at(parseInstant(entry.activateAt), () => this.#ledger.change(gatewayId, { state: 'activating' }));
    }
  }

  async #download(entry: Entry, step: Scope): Promise<void> {
    const slot = this.#spare();
    await download(this.#context, step, slotArea(this.#context, slot), entry);
    const { manifest } = await verifyUpdate(this.#context, { slot, hash: entry.hash });
    if (!step.closed) this.#ledger.change(entry.device, { state: 'ready', version: manifest.version });
  }

  /** The image is verified again: its signer may have expired or been revoked while it waited. */
  async #activate({ device, hash, version }: Entry, step: Scope): Promise<void> {
    const context = this.#context;
    if (context.services.get(RUNNING_FIRMWARE).hash === hash) {
      after(step.clock, PROBATION, () =>
        context.store.transaction(() => {
          writeBootRecord(context, withTrialProven(readBootRecord(context)));
          this.#ledger.change(device, { state: 'installed', running: version });
        }),
      );
      return;
    }
    if (!readBootRecord(context).trial) {
      await verifyUpdate(context, { slot: this.#spare(), hash });
      if (step.closed) return;
      writeBootRecord(context, withTrial(readBootRecord(context), hash));
    }
    context.reboot(`firmware ${version} is activated`);
  }

  #spare(): SlotContent['slot'] {
    return spareSlot(readBootRecord(this.#context));
  }
}
