import { after } from '../../base/clock.ts';
import { causeOf } from '../../base/rejection.ts';
import { Scope } from '../../base/scope.ts';
import { SECOND } from '../../base/time.ts';
import { PART_RESTARTED } from '../audit/events/system.ts';
import { type Core, contextFor, type Part } from '../context.ts';

const RESTART_DELAY = SECOND;

/** Starts the gateway's parts in order, restarts one that fails, and stops those that a secure state does not need. */
export class Supervisor {
  readonly #running = new Map<Part, Scope>();
  readonly #core: Core;
  readonly #scope: Scope;

  constructor(core: Core, scope: Scope) {
    this.#core = core;
    this.#scope = scope;
    scope.defer(() => this.#stop(() => true));
    core.state.secured.on(() => scope.spawn(this.#stop((part) => !part.essential)));
  }

  async start(part: Part): Promise<void> {
    if (this.#scope.closed || (this.#core.state.mode === 'secure' && !part.essential)) return;
    const scope: Scope = new Scope(this.#scope.clock, (error) => this.#failed(part, scope, error));
    this.#running.set(part, scope);
    await part.start(contextFor(this.#core, scope));
  }

  #failed(part: Part, scope: Scope, error: unknown): void {
    if (scope.closed) return;
    this.#scope.spawn(scope.close());
    this.#core.store.afterCommit(() => {
      this.#core.audit.record(PART_RESTARTED, {
        subject: part.name,
        message: `${part.name} failed: ${causeOf(error)}`,
      });
    });
    after(this.#scope.clock, RESTART_DELAY, () => this.#scope.spawn(this.start(part)));
  }

  async #stop(chosen: (part: Part) => boolean): Promise<void> {
    const stopping = [...this.#running].filter(([part]) => chosen(part)).reverse();
    await Promise.all(stopping.map(([, scope]) => scope.close()));
  }
}
