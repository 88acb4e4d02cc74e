import { type Timer, within } from '../../../base/clock.ts';
import { attempt, Rejection } from '../../../base/rejection.ts';
import { Signal } from '../../../base/signal.ts';
import { formatInstant, MINUTE, parseInstant, SECOND } from '../../../base/time.ts';
import { checkProduct } from '../../../protocol/firmware/acceptance.ts';
import { decodeImage } from '../../../protocol/firmware/image.ts';
import type { Product } from '../../../protocol/firmware/manifest.ts';
import { type DeviceMessage, OTA_BLOCK_BYTES } from '../../../protocol/firmware/ota.ts';
import type { Context } from '../../context.ts';
import type { ImageBuffer } from '../../system/firmware/buffer.ts';
import type { Entry, Ledger } from '../../system/firmware/ledger.ts';
import type { MeterUpdates } from '../../system/firmware/meter-updates.ts';
import { DeviceLinks } from './device-links.ts';

/** From the activation until the gateway reads the device's version back. */
const READ_BACK_DELAY = MINUTE;
const ANSWER_TIMEOUT = 10 * SECOND;

type Version = Extract<DeviceMessage, { type: 'version' }>;

interface Neighbours {
  readonly ledger: Ledger;
  readonly buffer: ImageBuffer;
  readonly meters: MeterUpdates;
}

/** The gateway as the OTA server of its HAN devices: it notifies, and the device asks, downloads and activates. */
export class DeviceUpdates {
  readonly #context: Context;
  readonly #around: Neighbours;
  readonly #links: DeviceLinks;
  readonly #versions = new Signal<Version & { device: string }>();
  readonly #readBacks = new Map<string, Timer>();
  /** Devices whose answer about their version will decide their update. */
  readonly #asked = new Set<string>();

  constructor(context: Context, around: Neighbours) {
    this.#context = context;
    this.#around = around;
    this.#links = new DeviceLinks(context, (device, message) => this.#hear(device, message));
    context.on(around.ledger.changed, (entry) => this.#tell(entry));
    context.on(around.meters.rested, () => {
      for (const entry of around.ledger.all()) if (entry.state === 'transferring') this.#tell(entry);
    });
  }

  listen(): Promise<void> {
    return this.#links.listen();
  }

  async status(device: string): Promise<Version> {
    if (!this.#links.connected(device))
      throw new Rejection('device.offline', `${device} is not connected to the gateway`);
    let stopListening = (): void => {};
    const answer = new Promise<Version>((resolve) => {
      stopListening = this.#versions.on((version) => version.device === device && resolve(version));
    });
    this.#links.send(device, { type: 'read-version' });
    return within(this.#context.clock, ANSWER_TIMEOUT, `answer from ${device}`, answer).finally(stopListening);
  }

  /** A HAN device activates by its own timer, so an update that it cannot be told to drop must stand. */
  requireRevocable(device: string): void {
    const entry = this.#around.ledger.get(device);
    if (entry?.state !== 'scheduled' || !isHanDevice(entry)) return;
    if (this.#links.connected(device) && this.#context.clock.now() < parseInstant(entry.activateAt ?? '')) return;
    throw new Rejection(
      'firmware.busy',
      `${device} activates an image at ${entry.activateAt}, and cannot be stopped now`,
    );
  }

  #tell(entry: Entry): void {
    if (!isHanDevice(entry)) return;
    const { device, hash, state, activateAt } = entry;
    const { clock } = this.#context;
    this.#readBacks.get(device)?.cancel();
    this.#asked.delete(device);
    if (state === 'transferring') this.#links.send(device, { type: 'image-notify' });
    if (state === 'cancelled' || state === 'overwritten') this.#links.send(device, { type: 'abort', hash });
    if ((state !== 'scheduled' && state !== 'activating') || !activateAt) return;

    const due = Math.max(parseInstant(activateAt), clock.now());
    this.#links.send(device, { type: 'upgrade-end-response', hash, now: clock.now(), activateAt: due });
    const readBack = (): void => {
      this.#asked.add(device);
      this.#links.send(device, { type: 'read-version' });
    };
    this.#readBacks.set(device, clock.at(due + READ_BACK_DELAY, readBack));
  }

  #hear(device: string, message: DeviceMessage): void {
    const { ledger, buffer, meters } = this.#around;
    if (message.type === 'query-next-image') {
      this.#offer(device, message.product);
    } else if (message.type === 'version') {
      this.#versions.emit({ ...message, device });
      if (this.#asked.delete(device)) this.#conclude(device, message);
    } else {
      const { hash } = message;
      const entry = ledger.still({ device, hash }, 'transferring');
      if (!entry) this.#links.send(device, { type: 'abort', hash });
      else if (message.type === 'upgrade-end') this.#downloaded(entry, message.refusal);
      else if (meters.transferring) this.#links.send(device, { type: 'wait' });
      else {
        const { offset } = message;
        this.#links.send(device, { type: 'block', hash, offset }, buffer.area(hash).readAt(offset, OTA_BLOCK_BYTES));
      }
    }
  }

  #offer(device: string, product: Product): void {
    const { ledger, buffer } = this.#around;
    const entry = ledger.get(device);
    if (entry?.state === 'scheduled' || entry?.state === 'activating') {
      this.#tell(entry);
      return;
    }
    if (entry?.state !== 'transferring') {
      this.#links.send(device, { type: 'no-image' });
      return;
    }
    // The header spares a device the download of an image that is not for it.
    const image = attempt(() => decodeImage(buffer.area(entry.hash).read()));
    const misfit = image instanceof Rejection ? undefined : attempt(() => checkProduct(image.manifest, product));
    if (misfit instanceof Rejection) ledger.fail(device, misfit);
    else
      this.#links.send(device, {
        type: 'next-image',
        hash: entry.hash,
        size: entry.size,
        now: this.#context.clock.now(),
      });
  }

  #downloaded({ device, activateAt }: Entry, refusal: Version['failure']): void {
    const { ledger } = this.#around;
    const now = this.#context.clock.now();
    if (refusal) ledger.fail(device, { ...refusal, message: `the device says: ${refusal.message}` });
    else if (activateAt && parseInstant(activateAt) > now) ledger.change(device, { state: 'scheduled' });
    else ledger.change(device, { state: 'activating', activateAt: formatInstant(now) });
  }

  #conclude(device: string, { version: running, failure }: Version): void {
    const { ledger } = this.#around;
    const { partial, version } = ledger.get(device) ?? {};
    if (!failure && (partial || running === version)) {
      ledger.change(device, { state: partial ? 'stored' : 'installed', running });
    } else {
      ledger.fail(
        device,
        failure ?? { code: 'firmware.not-activated', message: `the device still runs ${running}` },
        running,
      );
    }
  }
}

function isHanDevice({ kind }: Entry): boolean {
  return kind !== 'gateway' && kind !== 'meter';
}
