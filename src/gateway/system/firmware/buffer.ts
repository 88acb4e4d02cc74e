import { attempt, Rejection } from '../../../base/rejection.ts';
import type { Scope } from '../../../base/scope.ts';
import { decodeImage, hashOf } from '../../../protocol/firmware/image.ts';
import { checkFitsBuffer } from '../../../protocol/firmware/parts.ts';
import type { Distribution, FirmwareStatus } from '../../../protocol/management/firmware.ts';
import type { Context, Core } from '../../context.ts';
import type { Table } from '../../store/store.ts';
import { displacedBy } from './buffer-rules.ts';
import { download } from './download.ts';
import { FlashArea } from './flash.ts';
import type { Entry, Ledger } from './ledger.ts';

type Buffered = FirmwareStatus['buffer'][number];

export function bufferedImages({ store }: Core): Buffered[] {
  return store.table<Buffered[]>('firmware').get('buffer') ?? [];
}

export function bufferArea({ store }: Core, hash: string): FlashArea {
  return new FlashArea(store, `buffer/${hash}`);
}

/** Holds images for meters and HAN devices until each device has its own. Judging an image is the device's business. */
export class ImageBuffer {
  readonly #context: Context;
  readonly #ledger: Ledger;
  readonly #table: Table<Buffered[]>;
  readonly #downloads = new Map<string, Scope>();

  constructor(context: Context, ledger: Ledger) {
    this.#context = context;
    this.#ledger = ledger;
    this.#table = context.store.table('firmware');
    context.on(ledger.changed, () => this.#proceed());
    this.#proceed();
  }

  /** Oldest first. */
  get images(): Buffered[] {
    return bufferedImages(this.#context);
  }

  area(hash: string): FlashArea {
    return bufferArea(this.#context, hash);
  }

  admit({ hash, size, model, devices, activateAt }: Distribution, by: string): void {
    checkFitsBuffer(size);
    this.#context.store.transaction(() => {
      for (const device of devices) this.#ledger.begin({ device, kind: model.kind, hash, size, by, activateAt });
      this.#release();
      const present = this.images.find((image) => image.hash === hash);
      if (present?.size === size) return;
      if (present)
        throw new Rejection('firmware.conflict', `this image is being fetched with a size of ${present.size}`);
      const displaced = displacedBy({ model }, this.images);
      for (const { device } of displaced ? this.#waitingFor(displaced) : []) {
        const message = `an image for a ${model.kind} took its place in the gateway's buffer`;
        this.#ledger.change(device, { state: 'overwritten', failure: { code: 'firmware.overwritten', message } });
      }
      this.#release();
      this.#table.put('buffer', [...this.images, { hash, size, model }]);
    });
  }

  #waitingFor({ hash }: Buffered): Entry[] {
    const waits = ({ state }: Entry): boolean => state === 'downloading' || state === 'transferring';
    return this.#ledger.all().filter((entry) => entry.hash === hash && entry.kind !== 'gateway' && waits(entry));
  }

  #release(): void {
    const unwanted = this.images.filter((image) => this.#waitingFor(image).length === 0).map(({ hash }) => hash);
    if (unwanted.length === 0) return;
    this.#context.store.transaction(() => {
      for (const hash of unwanted) this.area(hash).erase();
      this.#table.put(
        'buffer',
        this.images.filter(({ hash }) => !unwanted.includes(hash)),
      );
    });
  }

  #proceed(): void {
    this.#release();
    const wanted = this.images.filter((image) => this.#waitingFor(image).some(({ state }) => state === 'downloading'));
    for (const [hash, scope] of this.#downloads) {
      if (wanted.some((image) => image.hash === hash)) continue;
      this.#downloads.delete(hash);
      void scope.close();
    }
    for (const image of wanted.filter(({ hash }) => !this.#downloads.has(hash))) {
      const scope = this.#context.scope.child();
      this.#downloads.set(image.hash, scope);
      scope.spawn(this.#fill(image, scope));
    }
  }

  async #fill(image: Buffered, scope: Scope): Promise<void> {
    const forEachDevice = (change: (device: string) => void): void =>
      this.#context.store.transaction(() => {
        for (const { device, state } of this.#waitingFor(image)) if (state === 'downloading') change(device);
      });
    try {
      const area = this.area(image.hash);
      await download(this.#context, scope, area, image);
      if (scope.closed) return;
      const bytes = area.read();
      if (hashOf(bytes) !== image.hash)
        throw new Rejection('firmware.corrupt', 'what arrived is not the file that was named');
      const decoded = attempt(() => decodeImage(bytes));
      const { version, part } =
        decoded instanceof Rejection ? { version: undefined, part: undefined } : decoded.manifest;
      const partial = part && part.number < part.of;
      forEachDevice((device) => this.#ledger.change(device, { state: 'transferring', version, partial }));
    } catch (error) {
      if (!(error instanceof Rejection) || scope.closed) throw error;
      forEachDevice((device) => this.#ledger.fail(device, error));
    }
  }
}
