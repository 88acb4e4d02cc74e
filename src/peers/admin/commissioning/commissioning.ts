import type { Announce } from '../../../base/happening.ts';
import { codeOf, InputError, Rejection } from '../../../base/rejection.ts';
import type { Authority } from '../../../pki/authority.ts';
import { outOfOrder, type Progress } from '../../../protocol/commissioning/progress.ts';
import { checked } from '../../../protocol/cosem/resource.ts';
import { enterOperation, readProgress } from '../../../protocol/management/commissioning.ts';
import { KEY_PURPOSES } from '../../../protocol/management/keys.ts';
import type { Operation } from '../../../protocol/management/operation.ts';
import { applyProfiles } from '../../../protocol/management/profiles.ts';
import { deviceId } from '../../../protocol/profiles/fields.ts';
import type { WrittenProfile } from '../../../protocol/profiles/profile.ts';
import type { Administrator } from '../administrator.ts';
import type { UpgradeManagement } from '../firmware/upgrade-management.ts';
import { renewKeys } from '../renewal.ts';
import { type Notification, type NotificationResult, Records } from './records.ts';
import { type Duty, dutiesOf, type Standing } from './standing.ts';
import { OPERATIONS, type Step } from './steps.ts';

export interface CommissioningOptions {
  readonly upgrades: UpgradeManagement;
  /** Issues the operational certificates. */
  readonly authority: Authority;
  /** What a gateway gets when it is personalised: its market participants and users. */
  readonly firstProfiles: (gatewayId: string) => readonly WrittenProfile[];
  readonly announce: Announce;
}

/** A step that the inventory allows. The gateway judges the rest, so the rules are the same for a terminal. */
export interface Order {
  /** The gateway itself, or the device that the step is about. */
  readonly device: string;
  readonly operation: Operation<unknown, Progress, unknown>;
  readonly input: object;
}

/** The administrator's side of installation and commissioning. */
export class Commissioning {
  readonly records: Records;
  readonly options: CommissioningOptions;
  readonly #admin: Administrator;

  constructor(admin: Administrator, options: CommissioningOptions) {
    this.#admin = admin;
    this.options = options;
    this.records = new Records(options.upgrades);
    admin.alarms.arrived.on(({ gatewayId, record }) => {
      if (record.event_type.startsWith('commissioning.')) admin.scope.spawn(this.#followAlert(gatewayId));
    });
  }

  inventory(): Standing[] {
    return this.records.all();
  }

  notify(devices: readonly Notification[]): NotificationResult {
    return this.records.notify(devices);
  }

  /** What is still owed, the earliest first. */
  duties(): Duty[] {
    const now = this.#admin.scope.clock.now();
    return this.inventory()
      .flatMap((entry) => dutiesOf(entry, now))
      .sort((a, b) => Date.parse(a.due) - Date.parse(b.due));
  }

  /** Takes a step over the WAN, and gives the standing of the device that it was about. */
  async take(gatewayId: string, step: Step): Promise<Standing> {
    const { device, operation, input } = this.order(gatewayId, step);
    if (step.step === 'personalise') await this.#personalise(gatewayId);
    await this.#ask(gatewayId, operation, input);
    const standing = this.records.require(device);
    const text = `${step.step}: ${standing.product.kind} ${device} is ${standing.status}`;
    this.options.announce({ party: 'admin', kind: `commissioning.${step.step}`, text, tone: 'notice' });
    return standing;
  }

  /** Asks a gateway how far it has come, for when an answer or an alert was lost. */
  refresh(gatewayId: string): Promise<void> {
    return this.#ask(gatewayId, readProgress, {});
  }

  order(gatewayId: string, { step, ...fields }: Step): Order {
    const gateway = this.records.require(gatewayId);
    const subject = 'device' in fields ? this.records.require(checked(deviceId, fields.device)) : gateway;
    const { device, product, installation } = subject;
    if (step !== 'decommission' && step !== 'unjoin') for (const party of [gateway, subject]) requireUnsuspended(party);
    if (step === 'personalise') return { device, operation: enterOperation, input: {} };
    if (step !== 'admit') return { device, operation: OPERATIONS[step], input: fields };
    if (product.kind === 'gateway')
      throw new InputError('commissioning.wrong-kind', `${device} is a gateway: install it`);
    const elsewhere = subject.gateway ?? (installation?.progress?.stage === 'admitted' ? installation.at : undefined);
    if (elsewhere && elsewhere !== gatewayId)
      throw outOfOrder(`${device} is at ${elsewhere}`, `decommission ${device}`);
    return { device, operation: OPERATIONS.admit, input: { ...fields, kind: product.kind } };
  }

  async #personalise(gatewayId: string): Promise<void> {
    const { authority, firstProfiles } = this.options;
    await this.refresh(gatewayId);
    const { status } = this.records.require(gatewayId);
    // In any other state, the gateway's answer to the last command says what there is to say.
    if (status !== 'installed-not-commissioned') return;
    await renewKeys(this.#admin, gatewayId, KEY_PURPOSES, authority);
    await this.#admin.call(gatewayId, applyProfiles, { profiles: [...firstProfiles(gatewayId)] });
  }

  async #ask(gatewayId: string, operation: Order['operation'], input: object): Promise<void> {
    const progress = await this.#admin.call(gatewayId, operation, input).catch((error: unknown) => {
      if (codeOf(error) !== 'cosem.not-found') throw error;
      const remedy = 'Use "meter add", or a site with "factoryFresh: true" such as new-build';
      throw new Rejection('commissioning.off', `${gatewayId} left the factory personalised. ${remedy}`);
    });
    this.records.follow(gatewayId, progress);
  }

  async #followAlert(gatewayId: string): Promise<void> {
    try {
      await this.refresh(gatewayId);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      const text = `the inventory may be behind ${gatewayId}: ${error.describe()}`;
      this.options.announce({ party: 'admin', kind: 'commissioning.behind', text, tone: 'refusal' });
    }
  }
}

function requireUnsuspended({ device, status, version }: Standing): void {
  if (status !== 'suspended') return;
  const message = `${device} is suspended with its firmware ${version}. First: firmware reinstate, or an update`;
  throw new Rejection('commissioning.suspended', message);
}
