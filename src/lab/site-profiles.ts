import { InputError } from '../base/rejection.ts';
import { conflictsAmong } from '../protocol/profiles/consistency.ts';
import { describeProfile, type Profile, profile, type WrittenProfile } from '../protocol/profiles/profile.ts';
import { terminalProfile } from './commissioning/factory.ts';
import type { DataFile } from './data-file.ts';
import type { LabDirectory } from './directory.ts';
import { deviceProfiles } from './firmware/parties.ts';
import { LAB_PARTY, type Site } from './site.ts';

/** The profiles of the lab's own parties and meters, then those that the site spells out. */
export function siteProfiles(directory: LabDirectory): Profile[] {
  const { profiles } = directory.site;
  const derived = [...wanProfiles(directory), ...hanProfiles(directory), ...meterProfiles(directory.site)]
    .map((written) => profile.parse(written))
    .filter((own) => !profiles.some(({ kind, id }) => kind === own.kind && id === own.id));
  return [...profiles, ...derived];
}

/** Refuses a site whose profiles no gateway would take together, pointing into its file. */
export function requireConsistent(profiles: readonly Profile[], site: DataFile<Site>): void {
  const [conflict] = conflictsAmong(profiles);
  if (!conflict) return;
  const index = site.value.profiles.indexOf(conflict.profile);
  const position = site.locate(index < 0 ? '' : `profiles[${index}].${conflict.field}`);
  throw new InputError('profile.conflict', `${describeProfile(conflict.profile)}: ${conflict.message}`, { position });
}

function* wanProfiles(directory: LabDirectory): Generator<WrittenProfile> {
  const { management, adminService, ntp, infoReport } = directory.manifest.addresses;
  const certificatesOf = (party: string): Record<'tls' | 'sig' | 'enc', string> => ({
    tls: directory.read(`${party}/tls.crt`),
    sig: directory.read(`${party}/sig.crt`),
    enc: directory.read(`${party}/enc.crt`),
  });
  // Channels stay for their full 48 hours: a handshake costs more than everything else in a simulated day.
  const channel = { idleTimeout: '0s' };
  yield {
    kind: 'administrator',
    id: LAB_PARTY.administrator,
    management,
    adminService,
    ntp,
    certificates: certificatesOf('admin'),
  };
  yield {
    kind: 'emt',
    id: LAB_PARTY.emt,
    name: 'Market participant',
    addresses: [infoReport],
    certificates: certificatesOf('emt'),
    channel,
  };
  if (directory.site.factoryFresh) yield terminalProfile(directory);
}

function* hanProfiles(directory: LabDirectory): Generator<WrittenProfile> {
  const { consumers, technician, controlBox } = directory.site;
  const certificateOf = (name: string): string => directory.read(`han/${name}.crt`);
  for (const { id, name, username, password } of consumers) {
    yield { kind: 'consumer', id, name, username, password, certificate: certificateOf(`consumer-${id}`) };
  }
  if (technician) yield { kind: 'technician', id: LAB_PARTY.technician, certificate: certificateOf('technician') };
  yield* deviceProfiles(directory);
  if (!controlBox) return;
  const { id, consumer } = controlBox;
  yield {
    kind: 'cls',
    id,
    consumer,
    certificate: certificateOf('cls'),
    address: directory.manifest.addresses.controlBox,
  };
  yield {
    kind: 'proxy',
    id: LAB_PARTY.emt,
    cls: id,
    alsoOnCommand: true,
    emt: LAB_PARTY.emt,
    wanPeerAddresses: [directory.manifest.addresses.clsWan],
    channel: { idleTimeout: '0s' },
  };
}

function* meterProfiles({ meters, unpaired, consumers }: Site): Generator<WrittenProfile> {
  for (const { id, link, key, interval } of meters) {
    const consumer = consumers.find((user) => user.meters.includes(id))?.id;
    if (!unpaired.includes(id)) yield { kind: 'meter', id, link, key, interval, consumer };
  }
}
