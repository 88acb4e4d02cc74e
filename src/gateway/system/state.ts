import { attempt } from '../../base/rejection.ts';
import { Signal } from '../../base/signal.ts';
import type { Audit } from '../audit/audit.ts';
import { SECURE_STATE } from '../audit/events/system.ts';

/** Whether the gateway works or has fallen into a secure state (FPT_FLS.1), which only a restart ends. */
export class DeviceState {
  /** Fires when the first cause is entered. */
  readonly secured: Signal = new Signal();
  /** Fires once the self-test has run and every part has been started, in whichever mode. */
  readonly booted: Signal = new Signal();
  /** Without a valid time nothing is metered, and certificates' dates are not judged. */
  timeValid = true;
  readonly #explanations = new Map<string, string>();
  readonly #audit: Audit;
  readonly #consumers: () => string[];

  constructor(audit: Audit, consumers: () => string[]) {
    this.#audit = audit;
    this.#consumers = consumers;
  }

  get mode(): 'operational' | 'secure' {
    return this.#explanations.size === 0 ? 'operational' : 'secure';
  }

  get causes(): string[] {
    return [...this.#explanations.keys()];
  }

  get explanations(): string[] {
    return [...this.#explanations.values()];
  }

  /**
   * `cause` is a stable word, such as `time-deviation`. `schedule` may put off the actions of ST table 7.1 for a moment,
   * since they end the channel on which an answer is still owed.
   */
  enterSecureState(cause: string, explanation: string, schedule = (act: () => void): unknown => act()): void {
    if (this.#explanations.has(cause)) return;
    this.#explanations.set(cause, explanation);
    if (this.#explanations.size === 1) schedule(() => this.secured.emit());
    // The state holds even if the store is what failed.
    attempt(() =>
      this.#audit.record(SECURE_STATE, {
        message: `secure state (${cause}): ${explanation}`,
        german: `Das Gateway hat den sicheren Zustand eingenommen (${cause}).`,
        consumers: this.#consumers(),
      }),
    );
  }
}
