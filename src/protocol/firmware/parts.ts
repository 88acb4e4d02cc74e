import { Rejection } from '../../base/rejection.ts';
import { type Component, encodeImage, hashOf, type ImageDraft, type ImageSigner } from './image.ts';
import { MAX_PARTS } from './manifest.ts';

/** An image for a device behind the gateway must be smaller than this, the size of each of the gateway's buffers. */
export const BUFFER_BYTES: number = 750 * 1024;

/** Leaves room for the header, a manifest of 16 components, the certificate and the signature. */
const PART_PAYLOAD_BYTES = BUFFER_BYTES - 16 * 1024;

/** One image if it fits a buffer, else a chain of signed parts that each do. */
export function encodeInParts(draft: ImageDraft, signer: ImageSigner): Buffer[] {
  const shares = share(draft.components);
  if (shares.length === 1) return [encodeImage(draft, signer)];
  if (shares.length > MAX_PARTS) {
    throw new Rejection('firmware.too-large', `the firmware needs ${shares.length} parts; the limit is ${MAX_PARTS}`);
  }
  const parts: Buffer[] = [];
  for (const components of shares) {
    const previous = parts.at(-1);
    const part = { number: parts.length + 1, of: shares.length, ...(previous && { previous: hashOf(previous) }) };
    parts.push(encodeImage({ ...draft, components, part }, signer));
  }
  return parts;
}

export function checkFitsBuffer(size: number): void {
  if (size < BUFFER_BYTES) return;
  const message = `the image has ${size} bytes, and the gateway buffers less than ${BUFFER_BYTES}. Send it in parts, as "smgw firmware build" makes them`;
  throw new Rejection('firmware.too-large', message);
}

function share(components: readonly Component[]): Component[][] {
  let current: Component[] = [];
  const shares = [current];
  let room = PART_PAYLOAD_BYTES;
  for (const component of components) {
    let rest = component.content;
    do {
      if (room === 0) {
        current = [];
        shares.push(current);
        room = PART_PAYLOAD_BYTES;
      }
      const content = rest.subarray(0, room);
      current.push({ ...component, content });
      room -= content.length;
      rest = rest.subarray(content.length);
    } while (rest.length > 0);
  }
  return shares;
}
