import type { Lab } from '../lab/lab.ts';
import { loadTestPki } from '../pki/test-pki.ts';

type Lookup = (lab: Lab) => string | undefined;

const DIALS = ['management', 'adminService', 'ntp', 'infoReport', 'clsWan'] as const;
const ENDPOINTS = ['wakeup', 'wmbus', 'hdlc', 'socks', 'consumer', 'technician'] as const;
const KEYS = ['tls', 'sig', 'enc'] as const;
const CERTIFICATES = ['admin', 'emt'].flatMap((party) => KEYS.map((key) => `${party}/${key}.crt`));

/** What differs from lab to lab, written as `{{dials.infoReport}}`. */
const PLACEHOLDERS: ReadonlyMap<string, Lookup> = new Map<string, Lookup>([
  ['gatewayId', ({ directory }) => directory.gatewayId],
  ...DIALS.map((name): [string, Lookup] => [`dials.${name}`, ({ directory }) => directory.manifest.addresses[name]]),
  ...ENDPOINTS.map((name): [string, Lookup] => [`endpoints.${name}`, ({ info }) => info.endpoints[name]]),
  ...CERTIFICATES.map((file): [string, Lookup] => [file, ({ directory }) => directory.read(file)]),
  ...KEYS.map((key): [string, Lookup] => [`stranger/${key}.crt`, (lab) => strangersCertificate(lab, key)]),
]);

/** Of another market participant, valid in the lab's PKI. Nobody keeps its key. */
function strangersCertificate({ directory }: Lab, key: (typeof KEYS)[number]): string {
  const subject = { name: 'EMU-other', role: 'EMT', now: directory.manifest.start } as const;
  return loadTestPki(directory.file('pki')).subCa.issueCredential(key, subject).certificate;
}

const PLACEHOLDER = /\{\{([^{}]{0,100})\}\}/g;

export function withPlaceholdersFilled<T>(value: T, lab: Lab): T {
  const fill = (whole: string, name: string): string => PLACEHOLDERS.get(name.trim())?.(lab) ?? whole;
  return JSON.parse(JSON.stringify(value), (_key, item: unknown) =>
    typeof item === 'string' ? item.replace(PLACEHOLDER, fill) : item,
  );
}

export function* unknownPlaceholders(
  value: unknown,
  path: PropertyKey[] = [],
): Generator<{ message: string; path: PropertyKey[] }> {
  if (typeof value === 'object' && value !== null) {
    for (const [key, item] of Object.entries(value))
      yield* unknownPlaceholders(item, [...path, Array.isArray(value) ? Number(key) : key]);
  }
  if (typeof value !== 'string') return;
  for (const [whole, name = ''] of value.matchAll(PLACEHOLDER)) {
    if (PLACEHOLDERS.has(name.trim())) continue;
    yield { message: `there is no placeholder ${whole}. There are ${[...PLACEHOLDERS.keys()].join(', ')}`, path };
  }
}
