import { after } from '../../base/clock.ts';
import { diagnose } from '../../base/diagnostics.ts';
import { attempt, causeOf, InputError } from '../../base/rejection.ts';
import { Scope } from '../../base/scope.ts';
import { formatDuration, MINUTE, SECOND } from '../../base/time.ts';
import { PART_RESTARTED } from '../audit/events/system.ts';
import { type Core, contextFor, type Part } from '../context.ts';

const RESTART_DELAY = SECOND;
/** A part that fails this often, never running for `RECOVERY` in between, is beyond a restart. */
const MOST_FAILURES = 5;
const RECOVERY = 30 * MINUTE;
/** An essential part is never given up, only tried less often. */
const LAST_RESORT_DELAY = 5 * MINUTE;

interface Charge {
  readonly part: Part;
  scope?: Scope;
  failures: number;
  failedAt: number;
}

export interface PartStatus {
  readonly name: string;
  readonly running: boolean;
}

/** Starts the gateway's parts in order, restarts one that fails, and stops those that a secure state does not need. */
export class Supervisor {
  readonly #charges: readonly Charge[];
  readonly #core: Core;
  readonly #scope: Scope;

  constructor(core: Core, scope: Scope, parts: readonly Part[]) {
    this.#core = core;
    this.#scope = scope;
    this.#charges = parts.map((part) => ({ part, failures: 0, failedAt: 0 }));
    scope.defer(() => this.#stop(() => true));
    core.state.secured.on(() => scope.spawn(this.#stop((part) => !part.essential)));
  }

  get parts(): PartStatus[] {
    return this.#charges.map(({ part, scope }) => ({ name: part.name, running: scope?.closed === false }));
  }

  /** With a user `attending`, what only they can mend, such as a port in use, is thrown and not tried again. */
  async startAll({ attending }: { readonly attending: boolean }): Promise<void> {
    for (const charge of this.#charges) await this.#start(charge, attending);
  }

  /** Ends a running part as a fault in it would. Returns whether there was one. */
  crash(name: string): boolean {
    const charge = this.#charges.find(({ part, scope }) => part.name === name && scope?.closed === false);
    if (charge?.scope) this.#failed(charge, charge.scope, new Error('its process ended without a word'));
    return charge !== undefined;
  }

  async #start(charge: Charge, attending = false): Promise<void> {
    if (this.#scope.closed || (this.#core.state.mode === 'secure' && !charge.part.essential)) return;
    const scope: Scope = new Scope(this.#scope.clock, (error) => this.#failed(charge, scope, error));
    charge.scope = scope;
    try {
      await charge.part.start(contextFor(this.#core, scope));
    } catch (error) {
      if (attending && error instanceof InputError) throw error;
      this.#failed(charge, scope, error);
    }
  }

  #failed(charge: Charge, scope: Scope, error: unknown): void {
    if (scope.closed) return;
    diagnose(`the part ${charge.part.name} of ${this.#core.gatewayId} failed`, error);
    const { clock } = this.#scope;
    const closed = scope.close();
    this.#scope.spawn(closed);
    charge.failures = clock.now() - charge.failedAt < RECOVERY ? charge.failures + 1 : 1;
    charge.failedAt = clock.now();
    // Not at once: the failure may have come from inside a transaction that is about to be undone.
    this.#scope.spawn(Promise.resolve().then(() => this.#report(charge, error)));
    after(clock, charge.failures < MOST_FAILURES ? RESTART_DELAY : LAST_RESORT_DELAY, () =>
      this.#scope.spawn(closed.then(() => this.#start(charge))),
    );
  }

  #report({ part: { name }, failures }: Charge, error: unknown): void {
    if (this.#scope.closed || failures > MOST_FAILURES) return;
    const { audit, state } = this.#core;
    attempt(() => audit.record(PART_RESTARTED, { subject: name, message: `${name} failed: ${causeOf(error)}` }));
    if (failures < MOST_FAILURES) return;
    const how = `${failures} times without running for ${formatDuration(RECOVERY)}`;
    state.enterSecureState('part-failure', `${name} failed ${how}: ${causeOf(error)}`);
  }

  async #stop(chosen: (part: Part) => boolean): Promise<void> {
    const stopping = this.#charges.filter(({ part }) => chosen(part)).reverse();
    await Promise.all(stopping.map(({ scope }) => scope?.close()));
  }
}
