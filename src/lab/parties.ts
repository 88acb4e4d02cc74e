import type { Administrator } from '../peers/admin/administrator.ts';
import type { Commissioning } from '../peers/admin/commissioning/commissioning.ts';
import type { UpgradeManagement } from '../peers/admin/firmware/upgrade-management.ts';
import { type Meters, startMeters } from '../peers/meters/meters.ts';
import { loadTestPki } from '../pki/test-pki.ts';
import { applyProfiles } from '../protocol/management/profiles.ts';
import { startAdministrator } from './admin.ts';
import { equipWithCommissioning } from './commissioning/administrator.ts';
import type { LabDirectory } from './directory.ts';
import { equipWithUpgrades, meterFirmware } from './firmware/parties.ts';
import { siteProfiles } from './site-profiles.ts';
import type { World } from './world.ts';

const SITE_INSTALLED = 'admin/site-installed';

export async function startLabAdministrator(
  world: World,
  equipped?: (upgrades: UpgradeManagement, commissioning: Commissioning) => void,
): Promise<Administrator> {
  const { directory, clock, network, announce } = world;
  const { admin } = await startAdministrator({
    clock,
    network,
    announce,
    directory: directory.file('admin'),
    credentials: directory.triple('admin'),
    certificatesTo: directory,
    pki: loadTestPki(directory.file('pki')),
    equip(admin) {
      const upgrades = equipWithUpgrades(admin, world);
      const commissioning = equipWithCommissioning(admin, upgrades, world);
      equipped?.(upgrades, commissioning);
    },
    listen: {
      management: directory.address('management'),
      adminService: directory.address('adminService'),
      ntp: directory.address('ntp'),
    },
  });
  const { tls, sig, enc } = directory.gatewayCertificates;
  admin.gateways.enrol({
    id: directory.gatewayId,
    wakeup: directory.address('wakeup'),
    certificates: { tls, sig, enc },
  });
  return admin;
}

/** Gives a new gateway the site's profiles, once: later changes are the user's, and stay. */
export async function installSite(admin: Administrator, directory: LabDirectory): Promise<void> {
  if (directory.site.factoryFresh) return;
  if (directory.manifest.configuredBy !== 'administrator' || directory.has(SITE_INSTALLED)) return;
  await admin.call(directory.gatewayId, applyProfiles, { profiles: siteProfiles(directory) });
  directory.write(SITE_INSTALLED, '');
}

export function startLabMeters(
  { directory, clock, network, announce }: World,
  meters = directory.site.meters,
): Promise<Meters> {
  const { seed, start, site } = directory.manifest;
  const endpoints = { wmbus: directory.address('wmbus'), hdlc: directory.address('hdlc') };
  return startMeters({
    clock,
    network,
    announce,
    seed,
    start,
    endpoints,
    meters,
    bus: site.gateway.bus,
    parameters: (meter) => meterFirmware({ directory, clock, announce }, meter),
    directory: directory.file('meters'),
  });
}
