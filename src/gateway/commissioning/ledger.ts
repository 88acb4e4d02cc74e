import { Rejection } from '../../base/rejection.ts';
import { formatInstant } from '../../base/time.ts';
import {
  type DeviceProgress,
  type HolderRole,
  type LifePhase,
  outOfOrder,
  type Progress,
  phaseOf,
} from '../../protocol/commissioning/progress.ts';
import { PHASE_ENTERED } from '../audit/events/commissioning.ts';
import type { Context } from '../context.ts';
import type { Table } from '../store/store.ts';

/** The name of `FactoryState` in the table `factory`. A gateway without one left the factory personalised. */
export const FACTORY_STATE = 'commissioning';

export interface FactoryState extends Pick<Progress, 'phases'> {
  /** The security module's ids of the keys with factory certificates. */
  readonly keyIds: readonly string[];
}

export interface DeviceRecord extends DeviceProgress {
  /** Of a HAN device: how the fingerprint of its certificate begins. */
  readonly fingerprint?: string;
  /** Of a meter: the first register that it sent. */
  readonly mainRegister?: string;
}

type LifeCycle = Omit<Progress, 'devices'>;

export function isPresent({ stage }: DeviceProgress): boolean {
  return stage !== 'missed' && stage !== 'decommissioned';
}

export function requireHolder({ device, holders }: DeviceRecord, role: HolderRole): string {
  const holder = holders[role];
  if (holder) return holder;
  throw outOfOrder(`the administrator still holds ${device} for its ${role}`, `hand-over ${device} --role ${role}`);
}

/** How far the gateway and each device have come, and which step must come before which. */
export class Ledger {
  readonly #context: Context;
  readonly #factory: FactoryState;
  readonly #own: Table<LifeCycle>;
  readonly #devices: Table<DeviceRecord>;

  constructor(context: Context, factory: FactoryState) {
    this.#context = context;
    this.#factory = factory;
    this.#own = context.store.table('commissioning/gateway');
    this.#devices = context.store.table('commissioning/devices');
  }

  get phase(): LifePhase {
    return phaseOf(this.#lifeCycle);
  }

  get progress(): Progress {
    return { ...this.#lifeCycle, devices: this.all() };
  }

  all(): DeviceRecord[] {
    return this.#devices.range().map(({ value }) => value);
  }

  get(device: string): DeviceRecord | undefined {
    return this.#devices.get(device);
  }

  /** `alongside` is stored in the same transaction, and already sees the record. */
  put(record: DeviceRecord, alongside: () => void): void {
    this.#context.store.transaction(() => {
      this.#devices.put(record.device, record);
      this.#revise({});
      alongside();
    });
  }

  enter(phase: LifePhase, subject?: string): void {
    const { store, audit, clock } = this.#context;
    store.transaction(() => {
      this.#revise({ phases: [...this.#lifeCycle.phases, { phase, since: formatInstant(clock.now()) }] });
      audit.record(PHASE_ENTERED, { subject, message: `the gateway's life cycle is now in the phase ${phase}` });
    });
  }

  requireInstalled(): void {
    const { gatewayId } = this.#context;
    if (this.phase === 'decommissioned') throw new Rejection('commissioning.ended', `${gatewayId} is decommissioned`);
    if (this.phase === 'installation') throw outOfOrder(`the installation of ${gatewayId} is not confirmed`, 'install');
  }

  requireOperation(): void {
    this.requireInstalled();
    if (this.phase !== 'operation') throw outOfOrder(`${this.#context.gatewayId} is not personalised`, 'personalise');
  }

  requireHeard(device: string): DeviceRecord {
    this.requireOperation();
    const record = this.get(device);
    const admit = `admit ${device}`;
    if (!record) throw outOfOrder(`${device} is not admitted`, admit);
    const { stage, windowEnds } = record;
    if (stage === 'decommissioned') throw outOfOrder(`${device} is decommissioned`, admit);
    if (stage === 'missed') throw outOfOrder(`the pairing window of ${device} closed at ${windowEnds}`, admit);
    if (stage !== 'admitted') return record;
    throw outOfOrder(`${device} has not been heard yet`, `its commissioning alert, which can come until ${windowEnds}`);
  }

  requireMeter(device: string): DeviceRecord {
    const record = this.requireHeard(device);
    if (record.kind === 'meter') return record;
    throw new Rejection('commissioning.wrong-kind', `${device} is a ${record.kind}, and this step is for a meter`);
  }

  requireCommissioned(meter: string): DeviceRecord {
    const record = this.requireMeter(meter);
    requireHolder(record, 'supplier');
    if (record.stage !== 'commissioned') throw outOfOrder(`${meter} is not commissioned`, `commission ${meter}`);
    return record;
  }

  get #lifeCycle(): LifeCycle {
    return this.#own.get('life-cycle') ?? { revision: 0, phases: this.#factory.phases };
  }

  #revise(change: Partial<LifeCycle>): void {
    const current = this.#lifeCycle;
    this.#own.put('life-cycle', { ...current, ...change, revision: current.revision + 1 });
  }
}
