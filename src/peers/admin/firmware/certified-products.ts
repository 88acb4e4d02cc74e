import { z } from 'zod';
import { Rejection } from '../../../base/rejection.ts';
import type { Image } from '../../../protocol/firmware/image.ts';
import { manifest, type Product, sameModel, sha256 } from '../../../protocol/firmware/manifest.ts';

/** A suspension can be lifted; a removal is for good. */
export const STANDINGS = ['certified', 'suspended', 'removed'] as const;
export type Standing = (typeof STANDINGS)[number];

export const certifiedProduct = manifest.omit({ components: true, settings: true }).extend({
  hash: sha256,
  /** Who signed the image. */
  creator: z.string(),
  standing: z.enum(STANDINGS),
});
export type CertifiedProduct = z.output<typeof certifiedProduct>;

/** The certified products list: which image may go to which model. */
export class CertifiedProducts {
  readonly #entries: Map<string, CertifiedProduct>;

  constructor(entries: readonly CertifiedProduct[] = []) {
    this.#entries = new Map(entries.map((entry) => [entry.hash, entry]));
  }

  list(): CertifiedProduct[] {
    return [...this.#entries.values()];
  }

  /** `image` must have been found authentic. An image that is listed already keeps its standing. */
  add({ manifest, hash }: Image, creator: string): CertifiedProduct {
    const { kind, manufacturer, model, hardware, version, part } = manifest;
    const fresh = { kind, manufacturer, model, hardware, version, part, hash, creator, standing: 'certified' } as const;
    const entry = this.#entries.get(hash) ?? fresh;
    this.#entries.set(hash, entry);
    return entry;
  }

  /** `hashPrefix` is a hash, or enough of its start to name one entry. */
  setStanding(hashPrefix: string, standing: Standing): CertifiedProduct {
    const [found, other] = this.list().filter(({ hash }) => hash.startsWith(hashPrefix.toLowerCase()));
    if (!found) throw notListed(hashPrefix);
    if (other) throw new Rejection('products.ambiguous', `several hashes begin with ${hashPrefix}; give more of it`);
    if (found.standing === 'removed' && standing !== 'removed') throw withdrawn(found);
    const entry = { ...found, standing };
    this.#entries.set(entry.hash, entry);
    return entry;
  }

  /** The entry of an image that may be sent. */
  require(hash: string): CertifiedProduct {
    const entry = this.#entries.get(hash);
    if (!entry) throw notListed(hash);
    if (entry.standing !== 'certified') throw withdrawn(entry);
    return entry;
  }

  /** A device is suspended while it runs firmware that is suspended or removed. It may still get certified firmware. */
  suspends(device: { readonly product: Product; readonly version: string }): boolean {
    return this.list().some(
      (entry) => entry.standing !== 'certified' && entry.version === device.version && covers(entry, device.product),
    );
  }

  /** Whether a device with this firmware may be installed. */
  certifies(device: { readonly product: Product; readonly version: string }): boolean {
    const listed = this.list().some((entry) => entry.version === device.version && covers(entry, device.product));
    return listed && !this.suspends(device);
  }
}

function covers(entry: CertifiedProduct, product: Product): boolean {
  return sameModel(entry, product) && product.hardware >= entry.hardware.min && product.hardware <= entry.hardware.max;
}

function notListed(hash: string): Rejection {
  const message = `no image with the hash ${hash} is on the certified products list. Add it with "smgw admin firmware certify"`;
  return new Rejection('products.not-listed', message);
}

function withdrawn({ model, version, standing }: CertifiedProduct): Rejection {
  const state = standing === 'removed' ? 'was removed from' : 'is suspended on';
  return new Rejection(`products.${standing}`, `${model} ${version} ${state} the certified products list`);
}
