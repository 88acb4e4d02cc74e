import { after, type Clock } from '../../base/clock.ts';
import type { Onward } from './disturbance.ts';

/** Carries the messages of one direction, holding back those that are delayed. */
export class Lane implements Onward {
  readonly #clock: Clock;
  readonly #deliver: (bytes: Buffer) => void;
  #waiting = 0;
  #clearAt = 0;

  constructor(clock: Clock, deliver: (bytes: Buffer) => void) {
    this.#clock = clock;
    this.#deliver = deliver;
  }

  send(bytes: Buffer, delay = 0): void {
    this.inTurn(() => this.#deliver(bytes), delay);
  }

  setAside(bytes: Buffer, delay: number): () => void {
    let sent = false;
    const send = (): void => {
      timer.cancel();
      if (!sent) this.send(bytes);
      sent = true;
    };
    const timer = after(this.#clock, delay, send);
    return send;
  }

  /** Runs `action` when everything sent before it has been delivered. */
  inTurn(action: () => void, delay = 0): void {
    if (delay === 0 && this.#waiting === 0) action();
    else {
      this.#waiting++;
      this.#clearAt = Math.max(this.#clearAt, this.#clock.now() + delay);
      this.#clock.at(this.#clearAt, () => {
        this.#waiting--;
        action();
      });
    }
  }
}
