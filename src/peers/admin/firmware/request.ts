import { normaliseDeviceId } from '../../../base/device-id.ts';
import { attempt, InputError, Rejection } from '../../../base/rejection.ts';
import { printable } from '../../../base/text.ts';
import { checkFit } from '../../../protocol/firmware/acceptance.ts';
import { decodeImage, hashOf } from '../../../protocol/firmware/image.ts';
import type { Manifest } from '../../../protocol/firmware/manifest.ts';
import { checkFitsBuffer } from '../../../protocol/firmware/parts.ts';
import type { CertifiedProducts } from './certified-products.ts';
import { type Inventory, type InventoryEntry, responsibleParties } from './inventory.ts';

export const MAX_REQUEST_DEVICES = 50_000;

export interface FirmwareRequest {
  /** One image, or all parts of one, in any order. */
  readonly images: readonly Buffer[];
  readonly devices: readonly string[];
  /** The market participant who asks. Absent where the administrator acts for itself. */
  readonly supplier?: string;
  /** Leaves every check of the image to the device, to test that device. */
  readonly unchecked?: boolean;
}

export interface RefusedDevice {
  readonly device: string;
  readonly code: string;
  readonly message: string;
}

export interface Verdict {
  /** In the order in which they are sent. */
  readonly images: readonly Buffer[];
  readonly version: string | undefined;
  readonly accepted: readonly InventoryEntry[];
  readonly refused: readonly RefusedDevice[];
}

export interface Records {
  readonly products: CertifiedProducts;
  readonly inventory: Inventory;
}

/** A fault of the image refuses the whole request; a fault of a device only that device. */
export function validateRequest(request: FirmwareRequest, records: Records): Verdict {
  const { length } = request.devices;
  if (length === 0 || length > MAX_REQUEST_DEVICES) {
    const message = `the request names ${length} devices; it must name from 1 to ${MAX_REQUEST_DEVICES}`;
    throw new InputError('request.device-count', message);
  }
  const parts = request.unchecked ? undefined : certifiedParts(request.images, records.products);
  const manifest = parts?.at(-1)?.manifest;

  const seen = new Set<string>();
  const accepted: InventoryEntry[] = [];
  const refused: RefusedDevice[] = [];
  for (const written of request.devices) {
    const result = attempt(() => {
      const entry = lookUp(written, seen, records.inventory);
      checkDevice(entry, manifest, request.supplier, records.inventory);
      return entry;
    });
    if (!(result instanceof Rejection)) accepted.push(result);
    else refused.push({ device: printable(written, 40), code: result.code, message: printable(result.message) });
  }
  return { images: parts?.map(({ bytes }) => bytes) ?? request.images, version: manifest?.version, accepted, refused };
}

function certifiedParts(
  images: readonly Buffer[],
  products: CertifiedProducts,
): { bytes: Buffer; manifest: Manifest }[] {
  const parts = images.map((bytes) => {
    const { manifest, hash, size } = decodeImage(bytes);
    if (manifest.kind !== 'gateway') checkFitsBuffer(size);
    products.require(hash);
    return { bytes, manifest };
  });
  parts.sort((a, b) => (a.manifest.part?.number ?? 1) - (b.manifest.part?.number ?? 1));
  parts.forEach(({ manifest: { part } }, index) => {
    const before = parts[index - 1];
    if ((part?.of ?? 1) === parts.length && part?.previous === (before && hashOf(before.bytes))) return;
    const message = `these ${parts.length} files are not the ${part?.of ?? 1} of one firmware. Name each of its parts once`;
    throw new Rejection('request.parts', message);
  });
  return parts;
}

function lookUp(written: string, seen: Set<string>, inventory: Inventory): InventoryEntry {
  const device = normaliseDeviceId(written);
  if (seen.has(device)) throw new Rejection('request.duplicate', 'the request has already named this device');
  seen.add(device);
  const entry = inventory.get(device);
  if (entry) return entry;
  throw new Rejection(
    'request.unknown-device',
    'the inventory does not have this device. "smgw admin firmware read" adds it or says why not',
  );
}

function checkDevice(
  entry: InventoryEntry,
  manifest: Manifest | undefined,
  supplier: string | undefined,
  inventory: Inventory,
): void {
  if (!entry.gateway) throw new Rejection('request.no-gateway', 'the device is not joined to a gateway');
  // Before the model and version, which the answer would otherwise tell a stranger.
  if (supplier !== undefined && !responsibleParties(inventory, entry).includes(supplier)) {
    throw new Rejection('request.not-responsible', `${supplier} is not a responsible supplier of this device`);
  }
  if (manifest) checkFit(manifest, entry);
}
