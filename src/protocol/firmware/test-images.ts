import { createHash } from 'node:crypto';
import { decodeImage, encodeImage, type ImageDraft, type ImageSigner } from './image.ts';
import type { Product, Settings } from './manifest.ts';

export const FACTORY_VERSION = '1.0.0';
const UPGRADE_VERSION = '1.1.0';

/** A to D3 are the images of NISTIR 7823, section 1.7. */
export const TEST_IMAGES = {
  A: `the firmware of a new device, version ${FACTORY_VERSION}`,
  B: `the upgrade, version ${UPGRADE_VERSION}`,
  C: 'B with an altered component hash',
  D1: 'B signed under an anchor that the device does not trust',
  D2: 'B signed with an expired certificate',
  D3: 'B signed with a revoked certificate',
  truncated: 'B without its last third',
  downgrade: 'version 0.9.0, properly signed',
  unbootable: 'version 1.2.0, which verifies and then fails to start',
} as const;
export type TestImageName = keyof typeof TEST_IMAGES;

export interface TestSigners {
  readonly valid: ImageSigner;
  readonly untrusted: ImageSigner;
  readonly expired: ImageSigner;
  readonly revoked: ImageSigner;
}

/** Firmware whose components are filler, the same for the same product and version. */
export function sampleDraft(product: Product, version: string, size: number, settings: Settings = {}): ImageDraft {
  const { kind, manufacturer, model, hardware } = product;
  const component = (name: string, outputLength: number): ImageDraft['components'][number] => ({
    name,
    version,
    content: createHash('shake256', { outputLength }).update(`${model} ${name} ${version}`).digest(),
  });
  const system = Math.floor(size / 4);
  const components = [component('system', system), component('application', size - system)];
  return { kind, manufacturer, model, hardware: { min: hardware, max: hardware }, version, components, settings };
}

/** Small, because every gateway of a fleet stores one. */
export function factoryImage(product: Product, signer: ImageSigner, settings: Settings = {}): Buffer {
  return encodeImage(sampleDraft(product, FACTORY_VERSION, 512, settings), signer);
}

/** `size` is that of the payload; the default takes a download through several blocks. */
export function testImages(product: Product, signers: TestSigners, size = 200_000): Record<TestImageName, Buffer> {
  const hasScreen = product.kind === 'display' || product.kind === 'prepayment';
  const upgrade = sampleDraft(product, UPGRADE_VERSION, size, hasScreen ? { language: 'en' } : {});
  const B = encodeImage(upgrade, signers.valid);
  return {
    A: factoryImage(product, signers.valid),
    B,
    C: withAlteredHash(B),
    D1: encodeImage(upgrade, signers.untrusted),
    D2: encodeImage(upgrade, signers.expired),
    D3: encodeImage(upgrade, signers.revoked),
    truncated: B.subarray(0, Math.floor((B.length * 2) / 3)),
    downgrade: encodeImage(sampleDraft(product, '0.9.0', size), signers.valid),
    unbootable: encodeImage(sampleDraft(product, '1.2.0', size, { failsToStart: true }), signers.valid),
  };
}

function withAlteredHash(image: Buffer): Buffer {
  const hash = decodeImage(image).manifest.components.at(-1)?.sha256 ?? '';
  const altered = Buffer.from(image);
  altered.write(hash.startsWith('0') ? '1' : '0', image.indexOf(hash), 'latin1');
  return altered;
}
