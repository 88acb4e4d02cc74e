import { randomInt } from 'node:crypto';
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { LabClock } from '../base/lab-clock.ts';
import { causeOf, codeOf, InputError } from '../base/rejection.ts';
import { DAY } from '../base/time.ts';
import type { IdentityRecord } from '../gateway/identity.ts';
import { personalise } from '../gateway/personalise.ts';
import type { Authority } from '../pki/authority.ts';
import { selfSignedCertificate, selfSignedCredential } from '../pki/self-signed.ts';
import { certifyTriple, createTestPki, issueTriple, saveTestPki, type TestPki, trustOf } from '../pki/test-pki.ts';
import { createModule } from '../security-module/local.ts';
import type { SecurityModule } from '../security-module/security-module.ts';
import { moduleKey } from '../security-module/signing-key.ts';
import { FACTORY_KINDS, factoryState, packDelivery } from './commissioning/factory.ts';
import type { DataFile } from './data-file.ts';
import { LAB_VERSION, LabDirectory, type Manifest } from './directory.ts';
import { factoryFirmware, provideDeveloper } from './firmware/developer.ts';
import { issueDeviceCredentials } from './firmware/parties.ts';
import { chooseAddresses, type Ports } from './ports.ts';
import { DEFAULT_SITE, readSite, type Site, type WrittenSite } from './site.ts';
import { requireConsistent, siteProfiles } from './site-profiles.ts';

export interface Order extends Pick<Manifest, 'start' | 'ownCalendar' | 'configuredBy'> {
  readonly site?: string | WrittenSite;
  readonly seed?: number;
  readonly ports?: Ports;
}

/** Marks a directory whose manufacture has begun, so that an interrupted one can be told from a user's files. */
const UNFINISHED = '.unfinished';
const OWN_ENTRIES = ['pki', 'certs', 'admin', 'emt', 'han', 'gateway', 'firmware-developer', 'terminal'];

/** Makes a PKI, the parties' credentials and a personalised gateway in `path`, and starts nothing. */
export async function manufacture(
  path: string,
  order: Order,
  choose: typeof chooseAddresses = chooseAddresses,
): Promise<LabDirectory> {
  const { site: source = DEFAULT_SITE, seed = 1, ports = 'default', start, ownCalendar, configuredBy } = order;
  const site = readSite(source);
  requireRoom(path);
  const directory = new LabDirectory(path, {
    version: LAB_VERSION,
    site: site.value,
    siteSource: typeof source === 'string' ? source : undefined,
    seed,
    start,
    ownCalendar,
    configuredBy,
    addresses: await choose(site.value, ports),
    modulePin: String(randomInt(1e9, 1e10)),
  });
  try {
    discard(path);
    directory.write(UNFINISHED, '');
    await build(directory, site);
    directory.saveManifest();
  } catch (error) {
    if (codeOf(error)?.startsWith('E'))
      throw new InputError('lab.unwritable', `cannot make a lab in ${path}: ${causeOf(error)}`);
    discard(path);
    throw error;
  }
  rmSync(directory.file(UNFINISHED));
  return directory;
}

/** Removes what `manufacture` made, and nothing else. */
function discard(path: string): void {
  for (const entry of [...OWN_ENTRIES, 'manifest.json', UNFINISHED])
    rmSync(join(path, entry), { recursive: true, force: true });
}

function requireRoom(path: string): void {
  if (!existsSync(path)) return;
  if (!statSync(path).isDirectory()) throw new InputError('lab.occupied', `${path} is a file; a lab needs a directory`);
  if (LabDirectory.holdsLab(path))
    throw new InputError('lab.exists', `${path} already holds a lab. Choose another --dir`);
  const entries = readdirSync(path);
  const taken = entries.filter((entry) => OWN_ENTRIES.includes(entry));
  if (taken.length > 0 && !entries.includes(UNFINISHED)) {
    throw new InputError(
      'lab.occupied',
      `${path} holds no lab, but has ${taken.join(', ')}, which a lab would replace. Choose another --dir`,
    );
  }
}

async function build(directory: LabDirectory, site: DataFile<Site>): Promise<void> {
  const { start: now, modulePin: pin, configuredBy } = directory.manifest;
  const pki = createTestPki(now);
  const { factoryFresh } = directory.site;
  issueCredentials(directory, pki);
  if (factoryFresh) packDelivery(directory, pki.subCa);
  const profiles = siteProfiles(directory);
  requireConsistent(profiles, site);

  const { gatewayId, storeFile, moduleFile, trust } = directory;
  const module = createModule({ file: moduleFile, pin, flush: false });
  try {
    const keys = await makeGatewayKeys(module, pki.subCa, gatewayId, now, factoryFresh ? 0 : undefined);
    for (const [purpose, { certificate }] of Object.entries(keys))
      directory.write(`certs/gateway-${purpose}.crt`, certificate);
    await personalise(storeFile, module, new LabClock(now), {
      gatewayId,
      keys,
      trust,
      profiles: profiles.filter(({ kind }) =>
        factoryFresh ? FACTORY_KINDS.includes(kind) : configuredBy === 'factory' || kind === 'administrator',
      ),
      factory: {
        ...factoryFirmware(provideDeveloper(now, directory.path)),
        ...(factoryFresh && factoryState(keys, now)),
      },
    });
    await module.advancePhase(factoryFresh ? 'personalisation' : 'operation');
  } finally {
    await module.close();
  }
}

function issueCredentials(directory: LabDirectory, pki: TestPki): void {
  const { site, manifest } = directory;
  const now = manifest.start;
  // The lab's peers do not renew their certificates, so theirs last as long as the sub-CA's.
  const validFor = 5 * 365 * DAY;
  for (const [party, role] of [
    ['admin', 'GWA'],
    ['emt', 'EMT'],
  ] as const) {
    const triple = issueTriple(pki.subCa, { name: `EMU-${party}`, role, now, validFor });
    for (const [purpose, credential] of Object.entries(triple))
      directory.saveCredential(`${party}/${purpose}`, credential);
  }
  const issueHan = (file: string, name: string, role: 'CON' | 'SRV' | 'CLS'): void =>
    directory.saveCredential(`han/${file}`, selfSignedCredential('han', { name, role, now }));
  for (const { id } of site.consumers) issueHan(`consumer-${id}`, id, 'CON');
  if (site.technician) issueHan('technician', 'technician', 'SRV');
  if (site.controlBox) issueHan('cls', site.controlBox.id, 'CLS');
  issueDeviceCredentials(directory);

  const [rootCrl = '', subCaCrl = ''] = trustOf(pki, now).crls;
  directory.write('certs/root.crt', pki.root.certificate);
  directory.write('certs/sub-ca.crt', pki.subCa.certificate);
  directory.write('certs/root.crl', rootCrl);
  directory.write('certs/sub-ca.crl', subCaCrl);
  saveTestPki(pki, directory.file('pki'));
}

/** Has the module make the WAN triple and the HAN key, and certifies them. Factory certificates have the `sequence` 0. */
export async function makeGatewayKeys(
  module: SecurityModule,
  subCa: Authority,
  name: string,
  now: number,
  sequence?: number,
): Promise<IdentityRecord['keys']> {
  const subject = { name, role: 'SMGW', now, sequence } as const;
  const make = async (purpose: 'tls' | 'sig' | 'enc'): Promise<Buffer> =>
    (await module.generateKey(`${purpose}-1`, purpose)).publicKey;
  const wan = certifyTriple(subCa, subject, { tls: await make('tls'), sig: await make('sig'), enc: await make('enc') });
  // Browsers have no Brainpool.
  await module.generateKey('han-1', 'tls', 'secp384r1');
  const han = await selfSignedCertificate('han', subject, await moduleKey(module, 'han-1'));
  return {
    tls: { keyId: 'tls-1', certificate: wan.tls },
    sig: { keyId: 'sig-1', certificate: wan.sig },
    enc: { keyId: 'enc-1', certificate: wan.enc },
    han: { keyId: 'han-1', certificate: han },
  };
}
