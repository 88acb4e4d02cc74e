import type { Clock } from '../base/clock.ts';
import type { MeterRecord } from '../base/reading.ts';
import type { Scope } from '../base/scope.ts';
import type { Signal, Subscribable } from '../base/signal.ts';
import type { Operation } from '../protocol/management/operation.ts';
import type { SecurityModule } from '../security-module/security-module.ts';
import type { Audit } from './audit/audit.ts';
import type { Hardware } from './hardware.ts';
import type { Identity } from './identity.ts';
import type { Door } from './network/door.ts';
import type { Commands, Handler } from './policy/commands.ts';
import type { Authorise } from './policy/guard.ts';
import type { Configuration } from './profiles/configuration.ts';
import type { Service, Services } from './services.ts';
import type { Store } from './store/store.ts';
import type { Chassis } from './system/chassis.ts';
import type { SelfCheck } from './system/self-test.ts';
import type { DeviceState } from './system/state.ts';
import type { DeviceClock } from './system/time/device-clock.ts';
import type { Outbox } from './wan/outbox.ts';

/** One application of the gateway (ST 1.5.9.2), which the supervisor starts and restarts. */
export interface Part {
  readonly name: string;
  /** Whether it keeps running in a secure state (ST table 7.1). */
  readonly essential?: boolean;
  /** Runs once in each boot, before any part starts. What it throws terminates the gateway (ST 7.7). */
  boot?(core: Core): void | Promise<void>;
  start(context: Context): void | Promise<void>;
}

/** What all parts share, from boot to shutdown. */
export interface Core {
  readonly gatewayId: string;
  readonly hardware: Hardware;
  readonly chassis: Chassis;
  /** For reading and setting the time. Timers belong on a part's own `clock`. */
  readonly deviceClock: DeviceClock;
  readonly selfChecks: Set<SelfCheck>;
  readonly module: SecurityModule;
  readonly store: Store;
  readonly audit: Audit;
  readonly configuration: Configuration;
  readonly identity: Identity;
  readonly state: DeviceState;
  readonly authorise: Authorise;
  readonly commands: Commands;
  readonly services: Services;
  readonly outbox: Outbox;
  /** Verified meter data. The LMN parts emit it inside the transaction that also stores their replay counter. */
  readonly meterRecords: Signal<MeterRecord>;
  /** The network door for one lifetime: what it opens closes with `scope`. */
  doorFor(scope: Scope): Door;
  /** Shuts down cleanly and boots again, once the current exchange is over. */
  reboot(reason: string): void;
}

/** What a part works with. Everything it starts through this ends when the part stops. */
export interface Context extends Core {
  readonly scope: Scope;
  /** The gateway's own time. */
  readonly clock: Clock;
  readonly door: Door;
  /** If `listener` throws, so does the emitter, which undoes the transaction that both are in. */
  on<T>(signal: Subscribable<T>, listener: (value: T) => void): void;
  serve<Input, Output, Written>(operation: Operation<Input, Output, Written>, handler: Handler<Input, Output>): void;
  offer<T>(service: Service<T>, implementation: T): void;
  addSelfCheck(check: SelfCheck): void;
}

export function contextFor(core: Core, scope: Scope): Context {
  return {
    ...core,
    scope,
    clock: scope.clock,
    door: core.doorFor(scope),
    on: (signal, listener) => void scope.defer(signal.on(listener)),
    serve: (operation, handler) => void scope.defer(core.commands.serve(operation, handler)),
    offer: (service, implementation) => void scope.defer(core.services.offer(service, implementation)),
    addSelfCheck(check) {
      core.selfChecks.add(check);
      scope.defer(() => core.selfChecks.delete(check));
    },
  };
}
