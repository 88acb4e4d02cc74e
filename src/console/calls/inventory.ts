import { labelOf } from '../../lab/commissioning/factory.ts';
import { siteEquipment } from '../../lab/firmware/parties.ts';
import type { Standing } from '../../peers/admin/commissioning/standing.ts';
import { anyStep, type Step } from '../../peers/admin/commissioning/steps.ts';
import type { DeviceView, InventoryCalls } from '../browser/contract/devices.ts';
import { type Routes, route } from './route.ts';

const ROWS_SHOWN = 500;

export const INVENTORY_ROUTES: Routes<InventoryCalls> = {
  'inventory.list': ({ lab: { commissioning } }) => ({
    devices: commissioning.inventory().slice(0, ROWS_SHOWN).map(deviceView),
    duties: commissioning.duties().slice(0, ROWS_SHOWN),
  }),

  'inventory.delivery': ({ lab: { directory } }) =>
    directory.site.factoryFresh
      ? siteEquipment(directory, directory.site.meters).map(({ device }) => ({
          device,
          installCode: labelOf(directory, device),
        }))
      : undefined,

  'inventory.notify': ({ lab: { commissioning, directory } }) =>
    commissioning.notify(siteEquipment(directory, directory.site.meters)),

  'inventory.step': route(anyStep, async (at, step) =>
    deviceView(await at.run(at.lab.commissioning.take(at.lab.directory.gatewayId, step as Step))),
  ),
};

function deviceView({ device, product: { kind, manufacturer, model }, version, status, next }: Standing): DeviceView {
  return { device, kind, model: `${manufacturer} ${model}`, version, status, next };
}
