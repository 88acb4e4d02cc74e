import { Rejection } from '../../../base/rejection.ts';
import { type Product, sameModel } from '../../../protocol/firmware/manifest.ts';

const BUFFERS = 2;

interface Occupant {
  readonly model: Omit<Product, 'hardware'>;
}

/**
 * Which of the buffered images, oldest first, has to give way to an arriving one; `undefined` if there is room.
 * A HAN device's image gives way to any other when room is short, and always to one for the same model. A meter's
 * image gives way to none.
 */
export function displacedBy<T extends Occupant>(arriving: Occupant, buffered: readonly T[]): T | undefined {
  const yielding = buffered.filter(({ model }) => model.kind !== 'meter');
  const superseded = yielding.find(({ model }) => sameModel(model, arriving.model));
  if (superseded || buffered.length < BUFFERS) return superseded;
  if (yielding[0]) return yielding[0];
  throw new Rejection(
    'firmware.busy',
    'both buffers hold images for meters. Send this one when one of them is through',
  );
}
