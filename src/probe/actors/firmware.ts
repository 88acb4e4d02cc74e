import { loadDeveloper, testSigners } from '../../lab/firmware/developer.ts';
import { decodeImage } from '../../protocol/firmware/image.ts';
import { emulatedProduct, type ProductKind } from '../../protocol/firmware/manifest.ts';
import { type TestImageName, testImages } from '../../protocol/firmware/test-images.ts';
import type { Rig } from '../rig.ts';
import { flipped } from './radio.ts';

export type ImageName = TestImageName | 'forged';

/**
 * The images of NISTIR 7823, and one more. Each of those fails for its hashes or its signer, so only `forged`, which is
 * B with another signature, shows that a device verifies the signature itself.
 */
export function imagesFor(lab: Rig, kind: ProductKind, payload: number): Record<ImageName, Buffer> {
  const images = testImages(emulatedProduct(kind), testSigners(loadDeveloper(lab.directory.path)), payload);
  const { signed, signature } = decodeImage(images.B);
  return { ...images, forged: flipped(images.B, signed.length + signature.length) };
}
