import type { z } from 'zod';
import { attempt, Rejection } from '../../../base/rejection.ts';
import { type Installation, outOfOrder, type Progress } from '../../../protocol/commissioning/progress.ts';
import { describeModel } from '../../../protocol/firmware/manifest.ts';
import { type InventoryEntry, inventoryEntry } from '../firmware/inventory.ts';
import type { RefusedDevice } from '../firmware/request.ts';
import type { UpgradeManagement } from '../firmware/upgrade-management.ts';
import { type Standing, standingOf } from './standing.ts';

export const MOST_NOTIFIED = 50_000;

export const notification = inventoryEntry.pick({ device: true, product: true, version: true });
export type Notification = z.output<typeof notification>;

export interface NotificationResult {
  readonly accepted: readonly string[];
  readonly refused: readonly RefusedDevice[];
}

/** What installation writes into the administrator's one inventory, and what it asks of it. */
export class Records {
  readonly #upgrades: UpgradeManagement;

  constructor(upgrades: UpgradeManagement) {
    this.#upgrades = upgrades;
  }

  all(): Standing[] {
    return [...this.#upgrades.inventory.values()].map((entry) => standingOf(entry, this.#upgrades.products));
  }

  find(device: string): Standing | undefined {
    const entry = this.#upgrades.inventory.get(device);
    return entry && standingOf(entry, this.#upgrades.products);
  }

  require(device: string): Standing {
    const standing = this.find(device);
    if (!standing) throw outOfOrder(`the inventory does not have ${device}`, `notify ${device}`);
    return standing;
  }

  /** A fault of one device refuses only that device. A pending or decommissioned one may be notified again. */
  notify(devices: readonly Notification[]): NotificationResult {
    const accepted = new Map<string, InventoryEntry>();
    const refused: RefusedDevice[] = [];
    for (const entry of devices) {
      const { device } = entry;
      const refusal = attempt(() => this.#check(entry, accepted));
      if (refusal instanceof Rejection) refused.push({ device, code: refusal.code, message: refusal.message });
      else accepted.set(device, { ...entry, installation: {} });
    }
    this.#upgrades.enrol([...accepted.values()]);
    return { accepted: [...accepted.keys()], refused };
  }

  amend(device: string, change: Installation): void {
    const entry = this.#upgrades.inventory.get(device);
    if (entry) this.#upgrades.enrol([{ ...entry, installation: { ...entry.installation, ...change } }]);
  }

  /** Takes over what a gateway says of itself and its devices. An older answer, such as a terminal's, changes nothing. */
  follow(gateway: string, { devices, ...lifeCycle }: Progress): void {
    const { inventory } = this.#upgrades;
    const own = inventory.get(gateway);
    if (!own || (own.installation?.lifeCycle?.revision ?? -1) >= lifeCycle.revision) return;
    const behind = devices.flatMap((progress): InventoryEntry[] => {
      const entry = inventory.get(progress.device);
      const present = progress.stage === 'heard' || progress.stage === 'commissioned';
      const admitted = present || progress.stage === 'admitted';
      // It has left this gateway, and has been notified again or admitted elsewhere since.
      if (!entry || (!admitted && entry.installation?.at !== gateway)) return [];
      return [{ ...entry, gateway: present ? gateway : undefined, installation: { at: gateway, progress } }];
    });
    // In the order of their ids, electricity meters come first, and with them the import supplier.
    const suppliers = [...new Set(devices.flatMap(({ holders }) => holders.supplier ?? []))].slice(0, 16);
    this.#upgrades.enrol([{ ...own, gateway, suppliers, installation: { ...own.installation, lifeCycle } }, ...behind]);
  }

  #check(entry: Notification, accepted: ReadonlyMap<string, unknown>): void {
    const { device, product, version } = entry;
    if (accepted.has(device)) throw new Rejection('notification.duplicate', 'the list has already named this device');
    if (device.startsWith('E') === (product.kind === 'meter')) {
      const rule = "a meter's id begins with the digit of its medium, and any other device's with E";
      throw new Rejection('notification.kind', `this is not the id of a ${product.kind}: ${rule}`);
    }
    const known = this.find(device);
    const unused = !known?.gateway && known?.installation?.progress?.stage !== 'admitted';
    if (known && !unused)
      throw new Rejection('notification.known', `it is in the inventory already, as ${known.status}`);
    if (this.#upgrades.products.certifies(entry)) return;
    const what = `${describeModel(product)}, hardware ${product.hardware}, with firmware ${version}`;
    throw new Rejection('notification.not-certified', `${what} is not certified. First: firmware certify`);
  }
}
