import type { Address } from '../base/address.ts';
import { after } from '../base/clock.ts';
import { Scope } from '../base/scope.ts';
import { Signal } from '../base/signal.ts';
import { SECOND } from '../base/time.ts';
import { type Assembly, assemble, STANDARD_ASSEMBLY } from './assembly.ts';
import type { Written } from './audit/audit.ts';
import type { AuditEvent } from './audit/event.ts';
import { STARTED, STOPPED } from './audit/events/system.ts';
import type { Core } from './context.ts';
import type { Endpoint, Hardware } from './hardware.ts';
import { Supervisor } from './system/supervisor.ts';

/** Running totals, for a lab's summary. */
export interface GatewayFigures {
  readonly readings: number;
  readonly rejected: number;
  readonly reports: { readonly queued: number; readonly sent: number };
  readonly logs: { readonly system: number; readonly consumer: number; readonly calibration: number };
}

interface Run {
  readonly core: Core;
  readonly scope: Scope;
}

/** Audit events that stand for meter data refused. */
const REJECTIONS = /^(wmbus|hdlc|sml|sym|wired)\.(refused|replay)/;

/** The device, from power-on to power-off. */
export class Gateway {
  /** The system log as it is written, like the diagnostic output of a device on the bench. It holds no consumption. */
  readonly trace: Signal<Written> = new Signal();
  /** Where it listens. */
  readonly endpoints: Partial<Record<Endpoint, Address>> = {};
  readonly #hardware: Hardware;
  readonly #assembly: Assembly;
  readonly #counts = { readings: 0, rejected: 0 };
  #run: Run | undefined;
  #switching: Promise<unknown> = Promise.resolve();

  constructor(hardware: Hardware, assembly: Partial<Assembly> = {}) {
    this.#hardware = hardware;
    this.#assembly = { ...STANDARD_ASSEMBLY, ...assembly };
  }

  get running(): boolean {
    return this.#run !== undefined;
  }

  start(): Promise<void> {
    return this.#inTurn(() => this.#boot());
  }

  stop(): Promise<void> {
    return this.#inTurn(() => this.#shutDown('switched off'));
  }

  /** Stops at once: nothing more is written or anchored. */
  cutPower(): Promise<void> {
    return this.#inTurn(() => this.#shutDown());
  }

  /** Readings and refusals count from when this object was made, the rest over the gateway's life. */
  figures(): GatewayFigures {
    const core = this.#run?.core;
    core?.audit.flush();
    const written = (prefix: string): number =>
      core?.audit
        .logs()
        .reduce((sum, log) => sum + (log.startsWith(prefix) ? core.audit.logbook(log).written : 0), 0) ?? 0;
    return {
      ...this.#counts,
      reports: { queued: core?.outbox.total('queued') ?? 0, sent: core?.outbox.total('sent') ?? 0 },
      logs: { system: written('system'), consumer: written('consumer'), calibration: written('calibration') },
    };
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#switching.then(work);
    this.#switching = done.catch(() => {});
    return this.#hardware.clock.hold(done);
  }

  async #boot(): Promise<void> {
    if (this.#run) return;
    const scope = new Scope(this.#hardware.clock);
    const reboot = (reason: string): void => {
      after(scope.clock, SECOND, () => void this.#inTurn(() => this.#shutDown(reason).then(() => this.#boot())));
    };
    const core = await assemble(this.#hardware, this.#assembly, { scope, bound: this.endpoints, reboot });
    this.#run = { core, scope };
    try {
      this.#observe(core);
      recordForAll(core, STARTED, 'the gateway has started', 'Das Gateway wurde gestartet.');
      const supervisor = new Supervisor(core, scope);
      for (const part of this.#assembly.parts) await supervisor.start(part);
    } catch (error) {
      await this.#shutDown();
      throw error;
    }
  }

  /** Without a reason, as in a power cut. */
  async #shutDown(reason?: string): Promise<void> {
    if (!this.#run) return;
    const { core, scope } = this.#run;
    this.#run = undefined;
    try {
      await scope.close();
      if (reason === undefined) return;
      core.audit.flush();
      recordForAll(core, STOPPED, `the gateway shuts down: ${reason}`, 'Das Gateway wurde heruntergefahren.');
      await core.store.anchor();
    } finally {
      core.store.close();
      await core.module.close();
    }
  }

  #observe({ audit, store, meterRecords }: Core): void {
    audit.written.on((written) => written.log === 'system' && store.afterCommit(() => this.trace.emit(written)));
    audit.occurred.on(({ event }) => REJECTIONS.test(event.type) && this.#counts.rejected++);
    meterRecords.on(() => store.afterCommit(() => this.#counts.readings++));
  }
}

function recordForAll({ audit, configuration }: Core, event: AuditEvent, message: string, german: string): void {
  audit.record(event, { message, german, consumers: configuration.all('consumer').map(({ id }) => id) });
}
