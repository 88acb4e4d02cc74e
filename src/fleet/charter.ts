import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { z } from 'zod';
import { InputError } from '../base/rejection.ts';
import { DAY } from '../base/time.ts';
import { factoryFirmware, provideDeveloper } from '../lab/firmware/developer.ts';
import { Authority } from '../pki/authority.ts';
import { generateKey, type LocalKey } from '../pki/keys.ts';
import { issueTriple } from '../pki/test-pki.ts';
import type { Trust } from '../pki/validation.ts';
import type { FleetDirectory } from './directory.ts';

const CHARTER_FILE = 'charter.json';
/** Marks a directory in which a shard has begun, so that an interrupted start can be told from a user's files. */
const CLAIM_FILE = '.fleet';
const ROOT = 'pki/root';
const SUB_CA = 'pki/sub-ca';
const PEERS_VALID_FOR = 5 * 365 * DAY;

/** What all shards of a fleet agree on. It holds no secret. */
export const charterSchema = z.object({
  id: z.uuid(),
  founded: z.number(),
  gateways: z.int().min(1),
  shards: z.int().min(1),
  root: z.object({ certificate: z.string(), crl: z.string() }),
  /** The developer's anchor and revocations, and the factory's image in base64. */
  firmware: z.object({ anchor: z.string(), crl: z.string(), image: z.base64() }),
});
export type Charter = z.output<typeof charterSchema>;

/** A shard's place in its fleet. Each has a sub-CA of its own under the fleet's root, so no private key travels. */
export interface Seat extends Charter {
  /** From 1. */
  readonly shard: number;
  readonly subCa: { readonly certificate: string; readonly crl: string };
}

export function loadSeat(directory: FleetDirectory): Seat | undefined {
  return directory.load<Seat>(CHARTER_FILE);
}

export function claim(directory: FleetDirectory): void {
  const { path } = directory;
  const entries = (): string[] => readdirSync(path).filter((entry) => entry !== 'lost+found');
  const free = !existsSync(path) || (statSync(path).isDirectory() && entries().length === 0);
  if (free) directory.write(CLAIM_FILE, '');
  if (directory.has(CLAIM_FILE)) return;
  throw new InputError('fleet.occupied', `${path} is neither a fleet nor an empty directory. Choose another --dir`);
}

/** The first shard makes the root and the firmware developer, and keeps their keys. */
export function found(directory: FleetDirectory, size: Pick<Charter, 'gateways' | 'shards'>, now: number): Seat {
  const root = Authority.create('root', 'SM-Test-Root', now);
  const developer = provideDeveloper(now, directory.path);
  const image = (factoryFirmware(developer)['firmware-image'] as Buffer).toString('base64');
  const charter = {
    id: randomUUID(),
    founded: now,
    ...size,
    root: { certificate: root.certificate, crl: root.crl(now) },
    firmware: { anchor: developer.anchor, crl: developer.crl, image },
  };
  root.save(directory.file(ROOT));
  const key = generateKey();
  const certificate = certifyShard(directory, 1, key.publicKey, now);
  return takeSeat(directory, charter, { shard: 1, key, certificate }, now);
}

/** The first shard keeps a copy of each sub-CA's certificate, so that a back end finds them all in one place. */
export function certifyShard(directory: FleetDirectory, shard: number, publicKey: Buffer, now: number): string {
  const subject = { name: `EMU-Fleet-${shard}`, role: 'CA', now } as const;
  const certificate = Authority.load(directory.file(ROOT)).issue('sub-ca', subject, publicKey);
  directory.write(`certs/sub-ca-${shard}.crt`, certificate);
  return certificate;
}

interface Admission {
  readonly shard: number;
  readonly key: LocalKey;
  readonly certificate: string;
}

export function takeSeat(directory: FleetDirectory, charter: Charter, admission: Admission, now: number): Seat {
  const { shard, key, certificate } = admission;
  const subCa = new Authority({ certificate, privateKey: key.privateKey });
  const seat = { ...charter, shard, subCa: { certificate, crl: subCa.crl(now) } };
  subCa.save(directory.file(SUB_CA));
  for (const [party, role] of [
    ['admin', 'GWA'],
    ['emt', 'EMT'],
  ] as const) {
    const triple = issueTriple(subCa, { name: `EMU-${party}`, role, now, validFor: PEERS_VALID_FOR });
    for (const [purpose, credential] of Object.entries(triple)) {
      directory.write(`${party}/${purpose}.crt`, credential.certificate);
      directory.write(`${party}/${purpose}.key`, credential.privateKey);
    }
  }
  for (const [name, authority] of Object.entries({ root: seat.root, [`sub-ca-${shard}`]: seat.subCa })) {
    directory.write(`certs/${name}.crt`, authority.certificate);
    directory.write(`certs/${name}.crl`, authority.crl);
  }
  directory.save(CHARTER_FILE, seat);
  return seat;
}

export function loadSubCa(directory: FleetDirectory): Authority {
  return Authority.load(directory.file(SUB_CA));
}

/** The fleet's own authorities, and those of the user's peers. */
export function fleetTrust({ root, subCa }: Seat, outside: Trust): Required<Trust> {
  return {
    anchors: [root.certificate, ...outside.anchors],
    intermediates: [subCa.certificate, ...(outside.intermediates ?? [])],
    crls: [root.crl, subCa.crl],
  };
}

export function firmwareTrust({ firmware }: Charter): Trust {
  return { anchors: [firmware.anchor], crls: [firmware.crl] };
}
