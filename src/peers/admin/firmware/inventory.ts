import { z } from 'zod';
import { installation } from '../../../protocol/commissioning/progress.ts';
import { product, version } from '../../../protocol/firmware/manifest.ts';
import { deviceId, identifier } from '../../../protocol/profiles/fields.ts';

export const inventoryEntry = z.object({
  device: deviceId,
  product,
  version,
  /** The gateway that the device is joined to. A gateway names itself. */
  gateway: deviceId.optional(),
  /** Of a gateway: the market participants responsible for its meters, the import supplier first. */
  suppliers: z.array(identifier).max(16).optional(),
  /** Absent for a device that was in service when it was entered. */
  installation: installation.optional(),
});
export type InventoryEntry = z.output<typeof inventoryEntry>;

/** What the administrator knows of each device's model and firmware, by device id. */
export type Inventory = ReadonlyMap<string, InventoryEntry>;

/** Every supplier of the premises answers for a device, except that a load switch is the import supplier's alone. */
export function responsibleParties(inventory: Inventory, { product, gateway }: InventoryEntry): readonly string[] {
  const suppliers = inventory.get(gateway ?? '')?.suppliers ?? [];
  return product.kind === 'load-switch' ? suppliers.slice(0, 1) : suppliers;
}
