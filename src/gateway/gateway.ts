import type { Address } from '../base/address.ts';
import { after } from '../base/clock.ts';
import { causeOf, codeOf, InputError, Rejection } from '../base/rejection.ts';
import { Scope } from '../base/scope.ts';
import { Signal } from '../base/signal.ts';
import { SECOND } from '../base/time.ts';
import { type Assembly, assemble, STANDARD_ASSEMBLY } from './assembly.ts';
import type { Written } from './audit/audit.ts';
import type { AuditEvent } from './audit/event.ts';
import { STARTED, STOPPED } from './audit/events/system.ts';
import type { Core } from './context.ts';
import type { Endpoint, Hardware } from './hardware.ts';
import { Chassis } from './system/chassis.ts';
import { type DeviceMode, FrontPanel, type Leds } from './system/leds.ts';
import { type PartStatus, Supervisor } from './system/supervisor.ts';
import { DeviceClock } from './system/time/device-clock.ts';

/** Running totals, for a lab's summary. */
export interface GatewayFigures {
  readonly readings: number;
  readonly rejected: number;
  readonly reports: { readonly queued: number; readonly sent: number };
  readonly logs: { readonly system: number; readonly consumer: number; readonly calibration: number };
}

/** What the front panel and the diagnostic output show. */
export interface DeviceStatus {
  readonly state: DeviceMode;
  /** Stable words, such as `time-deviation`, and the same in sentences. */
  readonly causes: readonly string[];
  readonly explanations: readonly string[];
  readonly time: number;
  readonly timeValid: boolean;
  readonly leds: Leds;
  readonly parts: readonly PartStatus[];
}

type LifeTotals = Pick<GatewayFigures, 'reports' | 'logs'>;

interface Run {
  readonly core: Core;
  readonly scope: Scope;
  readonly supervisor: Supervisor;
}

/** Audit events that stand for meter data refused. */
const REJECTIONS = /^(wmbus|hdlc|sml|sym|wired)\.(refused|replay)/;

/** The device, from power-on to power-off. */
export class Gateway {
  /** The system log as it is written, like the diagnostic output of a device on the bench. It holds no consumption. */
  readonly trace: Signal<Written> = new Signal();
  /** A boot has failed for good, so that not even a log could be written. */
  readonly terminated: Signal<Rejection> = new Signal();
  /** Where it listens. */
  readonly endpoints: Partial<Record<Endpoint, Address>> = {};
  readonly chassis: Chassis;
  readonly clock: DeviceClock;
  readonly #hardware: Hardware;
  readonly #assembly: Assembly;
  readonly #panel: FrontPanel;
  readonly #counts = { readings: 0, rejected: 0 };
  #lastTotals: LifeTotals = { reports: { queued: 0, sent: 0 }, logs: { system: 0, consumer: 0, calibration: 0 } };
  #run: Run | undefined;
  #booting = false;
  #everStarted = false;
  #termination: string | undefined;
  #switching: Promise<unknown> = Promise.resolve();

  constructor(hardware: Hardware, assembly: Partial<Assembly> = {}) {
    this.chassis = hardware.chassis ?? new Chassis();
    this.clock = new DeviceClock(hardware.clock, this.chassis);
    this.#panel = new FrontPanel(hardware.clock);
    this.#hardware = { ...hardware, network: this.#panel.watching(hardware.network) };
    this.#assembly = { ...STANDARD_ASSEMBLY, ...assembly };
  }

  get running(): boolean {
    return this.#run !== undefined;
  }

  get mode(): DeviceMode {
    if (this.#booting) return 'booting';
    return this.#run?.core.state.mode ?? (this.#termination === undefined ? 'off' : 'terminated');
  }

  /** A boot that cannot reach even a secure state leaves the gateway terminated, and refuses with `gateway.terminated`. */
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

  /** Ends a running part as a fault in it would. Returns whether there was one of that name. */
  crash(part: string): boolean {
    return this.#run?.supervisor.crash(part) ?? false;
  }

  status(): DeviceStatus {
    const state = this.#run?.core.state;
    const { mode } = this;
    return {
      state: mode,
      causes: state?.causes ?? (this.#termination === undefined ? [] : ['boot-failure']),
      explanations: state?.explanations ?? (this.#termination === undefined ? [] : [this.#termination]),
      time: this.clock.now(),
      timeValid: state?.timeValid ?? false,
      leds: this.#panel.leds(mode),
      parts: this.#run?.supervisor.parts ?? [],
    };
  }

  /** Readings and refusals count from when this object was made, the rest over the gateway's life. */
  figures(): GatewayFigures {
    this.#run?.core.audit.flush();
    return { ...this.#counts, ...(this.#run ? lifeTotals(this.#run.core) : this.#lastTotals) };
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#switching.then(work);
    this.#switching = done.catch(() => {});
    return this.#hardware.clock.hold(done);
  }

  async #boot(): Promise<void> {
    if (this.#run) return;
    this.#booting = true;
    this.#termination = undefined;
    try {
      await this.#bringUp();
      this.#everStarted = true;
    } catch (error) {
      await this.#shutDown();
      this.#termination = causeOf(error);
      if (error instanceof InputError && !this.#everStarted) throw error;
      const failure = new Rejection('gateway.terminated', `the gateway cannot boot: ${causeOf(error)}`, {
        cause: error,
      });
      this.terminated.emit(failure);
      throw failure;
    } finally {
      this.#booting = false;
    }
  }

  async #bringUp(): Promise<void> {
    const scope = new Scope(this.clock, (error) =>
      this.#run?.core.state.enterSecureState('internal-error', causeOf(error)),
    );
    const core = await assemble(this.#hardware, this.#assembly, {
      scope,
      bound: this.endpoints,
      chassis: this.chassis,
      deviceClock: this.clock,
      reboot: (reason) => void after(scope.clock, SECOND, () => this.#reboot(reason)),
    });
    const parts = [...this.#assembly.systemParts, ...this.#assembly.parts];
    const supervisor = new Supervisor(core, scope, parts);
    this.#run = { core, scope, supervisor };
    this.#observe(core);
    for (const part of parts) await part.boot?.(core);
    recordForAll(core, STARTED, 'the gateway has started', 'Das Gateway wurde gestartet.');
    await supervisor.startAll({ attending: !this.#everStarted });
    core.state.booted.emit();
  }

  #reboot(reason: string): void {
    // Nobody waits for this boot. If it fails, `terminated` and the LEDs say so.
    this.#inTurn(() => this.#shutDown(reason).then(() => this.#boot())).catch(() => {});
  }

  /** Without a reason, as in a power cut. */
  async #shutDown(reason?: string): Promise<void> {
    this.#termination = undefined;
    if (!this.#run) return;
    const { core, scope } = this.#run;
    this.#run = undefined;
    try {
      // The parts still have sockets to close, but what they write as they do must not outlast a power cut.
      if (reason === undefined) core.store.abandon();
      await scope.close();
      if (reason !== undefined) await signOff(core, reason);
      this.#lastTotals = lifeTotals(core);
    } catch (error) {
      // With a failed store or module, the next boot finds what a power cut leaves.
      if (!(error instanceof Rejection || codeOf(error)?.startsWith('SQLITE_'))) throw error;
    } finally {
      core.store.close();
      await core.module.close();
    }
  }

  #observe(core: Core): void {
    const { audit, store, meterRecords } = core;
    audit.written.on((written) => written.log === 'system' && store.afterCommit(() => this.trace.emit(written)));
    audit.occurred.on(({ event }) => REJECTIONS.test(event.type) && this.#counts.rejected++);
    meterRecords.on(() => store.afterCommit(() => this.#counts.readings++));
    this.#panel.follow(core);
  }
}

function signOff(core: Core, reason: string): Promise<void> {
  core.audit.flush();
  recordForAll(core, STOPPED, `the gateway shuts down: ${reason}`, 'Das Gateway wurde heruntergefahren.');
  return core.store.anchor();
}

function lifeTotals({ audit, outbox }: Core): LifeTotals {
  const logs = audit.logs();
  const written = (prefix: string): number =>
    logs.reduce((sum, log) => sum + (log.startsWith(prefix) ? audit.logbook(log).written : 0), 0);
  return {
    reports: { queued: outbox.total('queued'), sent: outbox.total('sent') },
    logs: { system: written('system'), consumer: written('consumer'), calibration: written('calibration') },
  };
}

function recordForAll({ audit, configuration }: Core, event: AuditEvent, message: string, german: string): void {
  audit.record(event, { message, german, consumers: configuration.all('consumer').map(({ id }) => id) });
}
