import { DAY, formatInstant } from '../../base/time.ts';
import { FACTORY_STATE, type FactoryState } from '../../gateway/commissioning/ledger.ts';
import type { IdentityRecord } from '../../gateway/identity.ts';
import type { Authority } from '../../pki/authority.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { installCodeOf } from '../../protocol/commissioning/install-code.ts';
import { writeTable } from '../../protocol/csv/write.ts';
import type { ProfileKind, WrittenProfile } from '../../protocol/profiles/profile.ts';
import type { LabDirectory } from '../directory.ts';
import { siteEquipment } from '../firmware/parties.ts';

export const TERMINAL_CREDENTIAL = 'terminal/tls';

/** What a factory-fresh gateway knows: who administers it, and who may bring that administrator's commands. */
export const FACTORY_KINDS: readonly ProfileKind[] = ['administrator', 'terminal'];

/** Makes the terminal's credential, and the delivery note with what is on each device's label. */
export function packDelivery(directory: LabDirectory, subCa: Authority): void {
  const subject = {
    name: 'EMU-terminal',
    role: 'SRV',
    now: directory.manifest.start,
    validFor: 5 * 365 * DAY,
  } as const;
  directory.saveCredential(TERMINAL_CREDENTIAL, subCa.issueCredential('tls', subject));
  const rows = siteEquipment(directory, directory.site.meters).map(({ device, product, version }) => {
    const { kind, manufacturer, model, hardware } = product;
    return [device, kind, manufacturer, model, hardware, version, labelOf(directory, device)];
  });
  const header = ['device', 'kind', 'manufacturer', 'model', 'hardware', 'version', 'install code'];
  directory.write('delivery.csv', writeTable([header, ...rows]));
}

/** The install code of one of the site's meters or HAN devices. */
export function labelOf(directory: LabDirectory, device: string): string | undefined {
  const meter = directory.site.meters.find(({ id }) => id === device);
  if (meter) return installCodeOf(meter.key);
  const file = `han/device-${device}.crt`;
  return directory.has(file) ? installCodeOf(readCertificate(directory.read(file)).fingerprint) : undefined;
}

/** ST 1.5.11: the two phases at the factory. */
export function factoryState(keys: IdentityRecord['keys'], now: number): Record<string, FactoryState> {
  const phases = (['pre-personalisation', 'integration'] as const).map((phase) => ({
    phase,
    since: formatInstant(now),
  }));
  return { [FACTORY_STATE]: { phases, keyIds: Object.values(keys).map(({ keyId }) => keyId) } };
}

export function terminalProfile(directory: LabDirectory): WrittenProfile {
  const certificate = directory.read(`${TERMINAL_CREDENTIAL}.crt`);
  return { kind: 'terminal', id: 'terminal', address: directory.manifest.addresses.terminal, certificate };
}
