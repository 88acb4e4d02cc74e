import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Address, parseAddress } from '../base/address.ts';
import { requireKnownVersion, writeWhole } from '../base/files.ts';
import { causeOf, InputError } from '../base/rejection.ts';
import type { Credential } from '../pki/keys.ts';
import type { Triple } from '../pki/test-pki.ts';
import type { Trust } from '../pki/validation.ts';
import type { Addresses, Place } from './ports.ts';
import { checkAgainst } from './schema-errors.ts';
import { type Site, siteSchema } from './site.ts';

export const LAB_VERSION = 1;
const MANIFEST = 'manifest.json';

/** What was settled when the lab was made. */
export interface Manifest {
  readonly version: number;
  readonly site: Site;
  /** The name or file that the site came from. */
  readonly siteSource?: string;
  readonly seed: number;
  /** The lab's first instant. */
  readonly start: number;
  /** Whether the user chose `start`. If not, the lab means to agree with the machine's clock. */
  readonly ownCalendar: boolean;
  readonly addresses: Addresses;
  readonly modulePin: string;
  /** Who gives the gateway the site's profiles. */
  readonly configuredBy: 'factory' | 'administrator';
}

/** The files of one lab. All are readable by their owner only. */
export class LabDirectory {
  readonly path: string;
  readonly manifest: Manifest;

  constructor(path: string, manifest: Manifest) {
    this.path = resolve(path);
    this.manifest = manifest;
  }

  static holdsLab(path: string): boolean {
    return existsSync(join(path, MANIFEST));
  }

  static open(path: string): LabDirectory {
    if (!LabDirectory.holdsLab(path)) {
      throw new InputError(
        'lab.missing',
        `${path} holds no lab. Make one with "smgw lab" or "smgw init", or name its place with --dir`,
      );
    }
    const file = join(path, MANIFEST);
    const manifest = readJson(file) as Manifest | null;
    requireKnownVersion(file, manifest?.version, LAB_VERSION);
    // Parsing again gives a stored site the defaults of fields that were added since.
    return new LabDirectory(path, { ...(manifest as Manifest), site: checkAgainst(siteSchema, manifest?.site) });
  }

  get site(): Site {
    return this.manifest.site;
  }

  get gatewayId(): string {
    return this.site.gateway.id;
  }

  get storeFile(): string {
    return this.file('gateway/store.db');
  }

  get moduleFile(): string {
    return this.file('gateway/security-module');
  }

  /** What a party needs to validate the others. */
  get trust(): Required<Trust> {
    return {
      anchors: [this.read('certs/root.crt')],
      intermediates: [this.read('certs/sub-ca.crt')],
      crls: [this.read('certs/root.crl'), this.read('certs/sub-ca.crl')],
    };
  }

  /** As they left the factory, or were last renewed by the lab's administrator. */
  get gatewayCertificates(): Triple<string> & { readonly han: string } {
    const read = (purpose: string): string => this.read(`certs/gateway-${purpose}.crt`);
    return { tls: read('tls'), sig: read('sig'), enc: read('enc'), han: read('han') };
  }

  address(place: Place): Address {
    return parseAddress(this.manifest.addresses[place]);
  }

  triple(party: 'admin' | 'emt'): Triple {
    return {
      tls: this.credential(`${party}/tls`),
      sig: this.credential(`${party}/sig`),
      enc: this.credential(`${party}/enc`),
    };
  }

  /** `name.crt` and `name.key`. In the HAN: `han/technician`, `han/cls` and `han/consumer-ID`. */
  credential(name: string): Credential {
    return { certificate: this.read(`${name}.crt`), privateKey: this.read(`${name}.key`) };
  }

  saveCredential(name: string, { certificate, privateKey }: Credential): void {
    this.write(`${name}.crt`, certificate);
    this.write(`${name}.key`, privateKey);
  }

  /** Written last, so a directory holds a whole lab or none. */
  saveManifest(): void {
    this.write(MANIFEST, `${JSON.stringify(this.manifest, null, 2)}\n`);
  }

  file(name: string): string {
    return join(this.path, name);
  }

  has(name: string): boolean {
    return existsSync(this.file(name));
  }

  read(name: string): string {
    return readLabFile(this.file(name));
  }

  write(name: string, content: string | Uint8Array): void {
    writeWhole(this.file(name), content);
  }
}

function readLabFile(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    throw new InputError('lab.damaged', `a file of the lab cannot be read: ${causeOf(error)}`);
  }
}

export function readJson(file: string): unknown {
  const text = readLabFile(file);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError('lab.damaged', `this file of the lab is damaged: ${causeOf(error)}`, { position: { file } });
  }
}
