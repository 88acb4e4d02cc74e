import { Rejection } from '../../base/rejection.ts';
import { formatInstant, HOUR } from '../../base/time.ts';
import type { Order } from '../../protocol/control/messages.ts';

const MOST_BOXES = 50;

/** Bounds the blackout that a slip or a stolen operator's token can cause. Restoring the supply is never held up. */
export class Disconnections {
  /** When each box was first told, within the last hour. */
  readonly #toldAt = new Map<string, number>();

  /** An order counts whether or not it is acknowledged, since it may have been carried out all the same. */
  admit(box: string, order: Order, now: number): void {
    if (!cutsOff(order)) return;
    for (const [other, at] of this.#toldAt) if (at <= now - HOUR) this.#toldAt.delete(other);
    if (this.#toldAt.has(box)) return;
    if (this.#toldAt.size >= MOST_BOXES) {
      const next = formatInstant(Math.min(...this.#toldAt.values()) + HOUR);
      const message = `${MOST_BOXES} boxes have been told to cut the supply within an hour; the next can be at ${next}`;
      throw new Rejection('control.too-many', message);
    }
    this.#toldAt.set(box, now);
  }
}

function cutsOff(order: Order): boolean {
  return order.action === 'limit' ? order.direction === 'import' && order.watts === 0 : order.action === 'disconnect';
}
