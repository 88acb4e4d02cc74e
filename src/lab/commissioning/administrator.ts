import type { Administrator } from '../../peers/admin/administrator.ts';
import type { Commissioning } from '../../peers/admin/commissioning/commissioning.ts';
import { serveCommissioning } from '../../peers/admin/commissioning/routes.ts';
import type { UpgradeManagement } from '../../peers/admin/firmware/upgrade-management.ts';
import { loadTestPki } from '../../pki/test-pki.ts';
import { encodeImage } from '../../protocol/firmware/image.ts';
import { sampleDraft } from '../../protocol/firmware/test-images.ts';
import type { Profile, ProfileKind } from '../../protocol/profiles/profile.ts';
import type { LabDirectory } from '../directory.ts';
import { imageSigner, loadDeveloper } from '../firmware/developer.ts';
import { siteEquipment } from '../firmware/parties.ts';
import { LAB_PARTY } from '../site.ts';
import { siteProfiles } from '../site-profiles.ts';
import type { World } from '../world.ts';

/** The others come with the steps, or by `apply` after them. */
const FIRST_KINDS: readonly ProfileKind[] = ['emt', 'consumer', 'technician', 'settings', 'crl'];

export function equipWithCommissioning(admin: Administrator, upgrades: UpgradeManagement, world: World): Commissioning {
  const { directory, announce } = world;
  if (directory.site.factoryFresh && upgrades.products.list().length === 0) certifyDelivery(upgrades, directory);
  return serveCommissioning(admin, {
    upgrades,
    announce,
    authority: loadTestPki(directory.file('pki')).subCa,
    firstProfiles: (gatewayId) => (gatewayId === directory.gatewayId ? firstProfiles(directory) : []),
  });
}

/** The makers have had the firmware of the site's devices certified. */
function certifyDelivery(upgrades: UpgradeManagement, directory: LabDirectory): void {
  const signer = imageSigner(loadDeveloper(directory.path).signers.valid);
  for (const { product, version } of siteEquipment(directory, directory.site.meters)) {
    if (upgrades.products.certifies({ product, version })) continue;
    upgrades.certify(encodeImage(sampleDraft(product, version, 512), signer));
  }
}

/** Unless the site names a network operator, the lab's market participant plays that role too. */
function firstProfiles(directory: LabDirectory): Profile[] {
  const profiles = siteProfiles(directory).filter(({ kind }) => FIRST_KINDS.includes(kind));
  const emts = profiles.filter((profile) => profile.kind === 'emt');
  const own = emts.find(({ id }) => id === LAB_PARTY.emt);
  if (!own || emts.some(({ id }) => id === 'grid')) return profiles;
  return [...profiles, { ...own, id: 'grid', name: 'Network operator' }];
}
