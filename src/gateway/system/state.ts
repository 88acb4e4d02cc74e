import { Signal } from '../../base/signal.ts';
import type { Audit } from '../audit/audit.ts';
import { SECURE_STATE } from '../audit/events/system.ts';

/** Whether the gateway works or has fallen into a secure state (FPT_FLS.1), which only a restart ends. */
export class DeviceState {
  /** Fires when the first cause is entered. */
  readonly secured: Signal = new Signal();
  readonly causes: string[] = [];
  /** Without a valid time nothing is metered, and certificates' dates are not judged. */
  timeValid = true;
  readonly #audit: Audit;
  readonly #consumers: () => string[];

  constructor(audit: Audit, consumers: () => string[]) {
    this.#audit = audit;
    this.#consumers = consumers;
  }

  get mode(): 'operational' | 'secure' {
    return this.causes.length === 0 ? 'operational' : 'secure';
  }

  /** `cause` is a stable word, such as `time-deviation`. */
  enterSecureState(cause: string, explanation: string): void {
    if (this.causes.includes(cause)) return;
    this.causes.push(cause);
    if (this.causes.length === 1) this.secured.emit();
    this.#audit.record(SECURE_STATE, {
      message: `secure state (${cause}): ${explanation}`,
      german: `Das Gateway hat den sicheren Zustand eingenommen (${cause}).`,
      consumers: this.#consumers(),
    });
  }
}
