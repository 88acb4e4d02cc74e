import { attempt } from '../../base/rejection.ts';
import type { Administrator } from '../../peers/admin/administrator.ts';
import type { InventoryEntry } from '../../peers/admin/firmware/inventory.ts';
import { serveUpgrades } from '../../peers/admin/firmware/routes.ts';
import type { UpgradeManagement } from '../../peers/admin/firmware/upgrade-management.ts';
import { DeviceFirmware } from '../../peers/devices/device-firmware.ts';
import { HanDevice } from '../../peers/devices/han-device.ts';
import { type FirmwareParameters, meterFirmwareParameters } from '../../peers/devices/meter-firmware.ts';
import type { Meter } from '../../peers/meters/meter.ts';
import { selfSignedCredential } from '../../pki/self-signed.ts';
import { emulatedProduct, type Product, parseVersion } from '../../protocol/firmware/manifest.ts';
import { FACTORY_VERSION } from '../../protocol/firmware/test-images.ts';
import type { WrittenProfile } from '../../protocol/profiles/profile.ts';
import type { LabDirectory } from '../directory.ts';
import { LAB_PARTY, type Site } from '../site.ts';
import type { World } from '../world.ts';
import { developerTrust, loadDeveloper } from './developer.ts';
import type { SiteDevice } from './site.ts';

export interface HanDevices {
  readonly byId: ReadonlyMap<string, HanDevice>;
  close(): Promise<unknown>;
}

export function issueDeviceCredentials(directory: LabDirectory): void {
  for (const { id } of directory.site.devices) {
    const subject = { name: id, role: 'CLS', now: directory.manifest.start } as const;
    directory.saveCredential(`han/device-${id}`, selfSignedCredential('han', subject));
  }
}

export function deviceProfiles(directory: LabDirectory): WrittenProfile[] {
  const certificateOf = (id: string): string => directory.read(`han/device-${id}.crt`);
  return directory.site.devices.map(({ id }) => ({ kind: 'han-device', id, certificate: certificateOf(id) }));
}

export function startHanDevices({ directory, clock, network, announce }: World): HanDevices {
  const gateway = {
    address: () => directory.address('devices'),
    certificates: () => [directory.gatewayCertificates.han],
  };
  const start = (device: SiteDevice): [string, HanDevice] => {
    const { id, version } = device;
    const firmware = firmwareOf(directory, id, productOf(device), version);
    const credential = directory.credential(`han/device-${id}`);
    return [id, new HanDevice({ id, firmware, credential, gateway, clock, network, announce })];
  };
  const byId = new Map(directory.site.devices.map(start));
  return { byId, close: () => Promise.all([...byId.values()].map((device) => device.close())) };
}

/** Lets a wired meter take firmware, and show the new version in its register. */
export function meterFirmware(
  world: Pick<World, 'directory' | 'clock' | 'announce'>,
  meter: Meter,
): FirmwareParameters {
  const firmware = firmwareOf(world.directory, meter.id, emulatedProduct('meter'), comparable(meter.firmware));
  const { get, set } = meterFirmwareParameters(meter.id, firmware, world);
  return {
    get,
    set(name, value) {
      const before = firmware.version;
      const done = set(name, value);
      if (firmware.version !== before) meter.installFirmware(firmware.version);
      return done;
    },
  };
}

/** The site's devices enter the inventory as they left the factory, unless it knows them or they wait to be notified. */
export function equipWithUpgrades(admin: Administrator, { directory, announce }: World): UpgradeManagement {
  const upgrades = serveUpgrades(admin, { trust: developerTrust(loadDeveloper(directory.path)), announce });
  const { gatewayId: gateway, site } = directory;
  const wired = site.meters.filter(({ id, link }) => link === 'hdlc' && !site.unpaired.includes(id));
  const entries = (site.factoryFresh ? [] : siteEquipment(directory, wired))
    .filter(({ device }) => !upgrades.inventory.has(device))
    .map((entry) => ({ ...entry, gateway, suppliers: entry.device === gateway ? [LAB_PARTY.emt] : undefined }));
  upgrades.enrol(entries);
  return upgrades;
}

/** The gateway, these meters and the HAN devices, as they left the factory. */
export function siteEquipment({ gatewayId, site }: LabDirectory, meters: Site['meters']): InventoryEntry[] {
  return [
    { device: gatewayId, product: emulatedProduct('gateway'), version: FACTORY_VERSION },
    ...meters.map(({ id, firmware }) => ({
      device: id,
      product: emulatedProduct('meter'),
      version: comparable(firmware),
    })),
    ...site.devices.map((device) => ({ device: device.id, product: productOf(device), version: device.version })),
  ];
}

function firmwareOf(directory: LabDirectory, id: string, product: Product, version: string): DeviceFirmware {
  const trust = developerTrust(loadDeveloper(directory.path));
  return new DeviceFirmware({ product, version, trust, file: directory.file(`device-firmware/${id}.json`) });
}

function productOf({ kind, model, hardware }: SiteDevice): Product {
  const usual = emulatedProduct(kind);
  return { ...usual, model: model ?? usual.model, hardware };
}

/** A site may give a meter any text as its version. One that is not three numbers is below every image. */
function comparable(version: string): string {
  const parsed = attempt(() => parseVersion(version));
  return typeof parsed === 'string' ? parsed : '0.0.0';
}
