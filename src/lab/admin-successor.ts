import { join } from 'node:path';
import { stringify } from 'yaml';
import { parseAddress } from '../base/address.ts';
import { InputError } from '../base/rejection.ts';
import type { AdminAddresses } from '../peers/admin/administrator.ts';
import { issueTriple, loadTestPki } from '../pki/test-pki.ts';
import { type RunningAdministrator, startAdministrator } from './admin.ts';
import { LabDirectory } from './directory.ts';
import { chooseAddresses } from './ports.ts';
import { readProfileFile } from './profile-file.ts';
import type { World } from './world.ts';

const PROFILE_FILE = 'administrator.yaml';

export interface Successor extends RunningAdministrator {
  /** What the present administrator applies to begin the change. */
  readonly profileFile: string;
}

/** A second administrator for a lab's gateway. Its keys and ports are chosen at its first start, and kept in `path`. */
export async function startSuccessor(
  { directory: lab, clock, network, announce }: World,
  path: string,
): Promise<Successor> {
  if (LabDirectory.holdsLab(path)) {
    throw new InputError('admin.successor', `${path} holds a lab; the successor needs a directory of its own`);
  }
  const own = new LabDirectory(path, lab.manifest);
  const pki = loadTestPki(lab.file('pki'));
  if (!own.has(PROFILE_FILE)) {
    const triple = issueTriple(pki.subCa, { name: 'EMU-Successor', role: 'GWA', now: clock.now() });
    for (const [purpose, credential] of Object.entries(triple)) own.saveCredential(`admin/${purpose}`, credential);
    await writeProfile(own);
  }
  const profileFile = join(path, PROFILE_FILE);
  const credentials = own.triple('admin');
  const options = { clock, network, announce, pki, credentials, directory: own.file('admin') };
  const running = await startAdministrator({ ...options, listen: addressesIn(profileFile), certificatesTo: lab });
  const { admin } = running;
  const enrol = (): void =>
    admin.gateways.enrol({ id: lab.gatewayId, wakeup: lab.address('wakeup'), certificates: lab.gatewayCertificates });
  enrol();
  // The other administrator may have renewed the gateway's keys since.
  admin.channels.waking.on(enrol);
  return { ...running, profileFile };
}

async function writeProfile(own: LabDirectory): Promise<void> {
  const site = { ...own.site, gateway: { ...own.site.gateway, endpoints: {}, dials: {} } };
  const { management, adminService, ntp } = await chooseAddresses(site, 'auto');
  const certificates = { tls: 'admin/tls.crt', sig: 'admin/sig.crt', enc: 'admin/enc.crt' };
  const profile = { kind: 'administrator', id: 'successor', management, adminService, ntp, certificates };
  own.write(PROFILE_FILE, stringify({ version: 1, profiles: [profile] }));
}

function addressesIn(file: string): AdminAddresses {
  const [profile] = readProfileFile(file).value;
  if (profile?.kind !== 'administrator') {
    throw new InputError('admin.successor', "the first profile must be the successor's", { position: { file } });
  }
  const { management, adminService, ntp } = profile;
  return { management: parseAddress(management), adminService: parseAddress(adminService), ntp: parseAddress(ntp) };
}
