import { existsSync } from 'node:fs';
import { z } from 'zod';
import { readUserText, requireKnownVersion, writeWhole } from '../../base/files.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import { type Trust, validateCertificate } from '../../pki/validation.ts';
import { acceptImage, signatureHolds } from '../../protocol/firmware/acceptance.ts';
import { decodeImage, hashOf } from '../../protocol/firmware/image.ts';
import { manifest, type Product, type Settings, settings, sha256, version } from '../../protocol/firmware/manifest.ts';
import { type Offer, UPDATE_LOG_LENGTH, type UpdateLog, updateLog } from '../../protocol/firmware/meter-transfer.ts';
import { checkFitsBuffer } from '../../protocol/firmware/parts.ts';
import { FACTORY_VERSION } from '../../protocol/firmware/test-images.ts';

const FORMAT_VERSION = 1;

const memory = z.object({
  running: z.object({ version, settings }),
  /** Verified, and waiting for activation. */
  ready: z.object({ hash: sha256, manifest }).optional(),
  /** The hash of the latest part that was activated without being the last. */
  storedPart: sha256.optional(),
  log: updateLog.optional(),
});
type Memory = z.output<typeof memory>;

export interface DeviceFirmwareOptions {
  readonly product: Product;
  /** As it left the factory. */
  readonly version?: string;
  /** The developer's anchor and revocation list. */
  readonly trust: Trust;
  /** Where the device keeps what survives a power cut. A download does not. */
  readonly file?: string;
}

/** The firmware of a meter or a HAN device. An image arrives only from the gateway: there is no local update. */
export class DeviceFirmware {
  readonly product: Product;
  readonly #options: DeviceFirmwareOptions;
  #memory: Memory;
  #download: (Offer & { blocks: Buffer[]; received: number }) | undefined;

  constructor(options: DeviceFirmwareOptions) {
    const { product, file, version = FACTORY_VERSION } = options;
    this.product = product;
    this.#options = options;
    this.#memory = file && existsSync(file) ? readMemory(file) : { running: { version, settings: {} } };
  }

  get version(): string {
    return this.#memory.running.version;
  }

  get settings(): Settings {
    return this.#memory.running.settings;
  }

  get received(): number {
    return this.#download?.received ?? 0;
  }

  get ready(): { hash: string; version: string } | undefined {
    const { ready } = this.#memory;
    return ready && { hash: ready.hash, version: ready.manifest.version };
  }

  get log(): UpdateLog {
    return this.#memory.log ?? [];
  }

  note(record: UpdateLog[number]): void {
    this.#remember({ ...this.#memory, log: [...this.log, record].slice(-UPDATE_LOG_LENGTH) });
  }

  /** Begins a download, or takes up the same one again. */
  expect({ hash, size }: Offer): void {
    if (this.#download?.hash === hash && this.#download.size === size) return;
    checkFitsBuffer(size);
    this.#download = { hash, size, blocks: [], received: 0 };
  }

  append(offset: number, data: Buffer): void {
    const download = this.#download;
    if (!download) throw new Rejection('firmware.transfer', 'a block came before any file was offered');
    if (offset !== download.received || data.length === 0 || offset + data.length > download.size) {
      const expected = `the next is at ${download.received} of ${download.size}`;
      throw new Rejection(
        'firmware.transfer',
        `a block of ${data.length} bytes came for offset ${offset}; ${expected}`,
      );
    }
    download.blocks.push(Buffer.from(data));
    download.received += data.length;
  }

  /** Ends the download, and keeps the image ready if it passes every check. */
  verify(hash: string, now: number): void {
    const bytes = Buffer.concat(this.#download?.blocks ?? []);
    this.#download = undefined;
    const image = decodeImage(bytes);
    if (hashOf(bytes) !== hash)
      throw new Rejection('firmware.corrupt', 'what arrived is not the file that was offered');
    acceptImage(image, this, {
      signatureHolds: signatureHolds(image),
      checkSigner: (signer) => validateCertificate(signer, this.#options.trust, { at: now, purpose: 'firmware' }),
    });
    const { part } = image.manifest;
    if (part?.previous && part.previous !== this.#memory.storedPart) {
      throw new Rejection(
        'firmware.part-missing',
        `part ${part.number - 1} must be installed before part ${part.number}`,
      );
    }
    this.#remember({ ...this.#memory, ready: { hash, manifest: image.manifest } });
  }

  /** A part that is not the last is only stored. Firmware that fails to start leaves the old one running. */
  activate(hash: string): void {
    const { ready, running, log } = this.#memory;
    if (ready?.hash !== hash)
      throw new Rejection('firmware.not-ready', 'the device has no verified image with this hash');
    const { part, version, settings } = ready.manifest;
    if (part && part.number < part.of) {
      this.#remember({ running, storedPart: hash, log });
      return;
    }
    this.#remember({ running: settings.failsToStart ? running : { version, settings }, log });
    if (settings.failsToStart) {
      throw new Rejection('firmware.start-failed', `version ${version} did not start; ${running.version} runs again`);
    }
  }

  #remember(memory: Memory): void {
    const { file } = this.#options;
    if (file) writeWhole(file, JSON.stringify({ version: FORMAT_VERSION, ...memory }));
    this.#memory = memory;
  }
}

function readMemory(file: string): Memory {
  try {
    const stored = JSON.parse(readUserText(file, 1 << 16)) as { version?: unknown };
    requireKnownVersion(file, stored.version, FORMAT_VERSION);
    return memory.parse(stored);
  } catch (cause) {
    if (cause instanceof Rejection) throw cause;
    const message =
      "the device's firmware record is damaged. Remove the file to return the device to its factory firmware";
    throw new InputError('firmware.record-damaged', message, { position: { file }, cause });
  }
}
