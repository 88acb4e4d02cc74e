import { readUserFile } from '../../base/files.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import { decodeText } from '../../base/text.ts';
import type { BillingProfile } from '../../gateway/metering/engine/advance.ts';
import { readProfileFile } from '../../lab/profile-file.ts';
import { readListsCsv, type TableDefaults } from '../../protocol/billing-xml/csv.ts';
import { usagePointIn } from '../../protocol/billing-xml/elements.ts';
import { readOriginalLists } from '../../protocol/billing-xml/read-readings.ts';
import { readSupplierTariff, type SupplierTariff } from '../../protocol/billing-xml/read-tariff.ts';
import type { ValueList } from '../../protocol/billing-xml/value-list.ts';
import { MAX_TABLE_BYTES, readTable } from '../../protocol/csv/table.ts';
import type { Profile } from '../../protocol/profiles/profile.ts';
import { optionalChild, readXml, type XmlElement } from '../../protocol/xml/read.ts';

export type Tariff = { readonly meteringPoint?: string } & (
  | { readonly supplier: SupplierTariff }
  | { readonly profile: BillingProfile }
);

export interface Readings {
  readonly meteringPoint?: string;
  readonly lists: readonly ValueList[];
}

export function readReadings(file: string, defaults: TableDefaults): Readings {
  return inFile(file, (bytes) => {
    if (!isXml(bytes)) return { lists: readListsCsv(readTable(decodeText(bytes, file), file), defaults) };
    const root = readXml(bytes, { file });
    return { lists: readOriginalLists(root), meteringPoint: meteringPointOf(root) };
  });
}

/** `id` picks one of several profiles in the file. */
export function readTariff(file: string, id: string | undefined): Tariff {
  return inFile(file, (bytes) => {
    if (!isXml(bytes)) {
      const profile = billingProfile(readProfileFile(file).value, id);
      return { profile, meteringPoint: profile.meteringPoint };
    }
    const root = readXml(bytes, { file });
    return { supplier: readSupplierTariff(root), meteringPoint: meteringPointOf(root) };
  });
}

/** The registers that a tariff needs readings of. */
export function sourcesOf(tariff: Tariff): readonly string[] {
  return 'supplier' in tariff ? tariff.supplier.schedules.map(({ source }) => source) : tariff.profile.obis;
}

function billingProfile(profiles: readonly Profile[], id: string | undefined): BillingProfile {
  const billing = profiles.filter((profile) => 'subtract' in profile);
  const [first, second] = billing.filter((profile) => id === undefined || profile.id === id.toLowerCase());
  if (first && !second) return first;
  const message =
    billing.length === 0
      ? 'the file has no evaluation profile with registers: use TAF 1, 2, 3, 4, 5 or 8'
      : `choose a profile with --profile: ${billing.map((profile) => profile.id).join(', ')}`;
  throw new InputError('tariff.no-profile', message);
}

function isXml(bytes: Buffer): boolean {
  return /^[\s\0\xef\xbb\xbf\xfe\xff]*</.test(bytes.toString('latin1', 0, 4096));
}

function meteringPointOf(root: XmlElement): string | undefined {
  return optionalChild(usagePointIn(root), 'usagePointId')?.text.trim();
}

/** Whatever is refused in a user's file is the user's to mend, and names that file. */
function inFile<T>(file: string, read: (bytes: Buffer) => T): T {
  try {
    return read(readUserFile(file, MAX_TABLE_BYTES));
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    throw new InputError(error.code, error.message, { position: { ...error.position, file } });
  }
}
