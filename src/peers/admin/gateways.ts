import { createHash } from 'node:crypto';
import type { Database } from 'better-sqlite3';
import { type Address, formatAddress, parseAddress } from '../../base/address.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { SECOND } from '../../base/time.ts';
import { type Certificate, readCertificate } from '../../pki/certificate.ts';
import type { Triple } from '../../pki/test-pki.ts';
import { type Party, readParty } from '../../protocol/cms/party.ts';

/** What an administrator gets with a gateway's delivery note. */
export interface Enrolment {
  readonly id: string;
  readonly wakeup: Address;
  /** PEM. */
  readonly certificates: Triple<string>;
}

interface Stored {
  readonly wakeup: string;
  /** A digest of the certificates as they were enrolled. */
  readonly delivered: string;
  /** Newest first. A renewed key's predecessor stays known, since messages signed with it may still be on their way. */
  readonly tls: readonly string[];
  readonly sig: readonly string[];
  readonly enc: string;
}

const GENERATIONS = 4;
const WAKEUP_WINDOW = 30 * SECOND;

/** The gateways in this administrator's care. They stay in the database, so a fleet costs no memory. */
export class Gateways {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Adds gateways, or notes their new address. The same certificates again do not undo a renewal. */
  enrol(...enrolments: readonly Enrolment[]): void {
    this.#database.transaction(() => {
      for (const { id, wakeup, certificates } of enrolments) {
        const known = this.#find(id);
        const delivered = createHash('sha256')
          .update(certificates.tls + certificates.sig + certificates.enc)
          .digest('hex');
        const current = known?.delivered === delivered ? known : withCertificates(known, certificates);
        this.#write(id, { ...current, delivered, wakeup: formatAddress(wakeup) });
      }
    })();
  }

  /** Accepts these certificates from now on, and encrypts for a new `enc` one. Returns the function that undoes it. */
  learn(id: string, certificates: Partial<Triple<string>>): () => void {
    const stored = this.#read(id);
    this.#write(id, { ...stored, ...withCertificates(stored, certificates) });
    return () => this.#write(id, stored);
  }

  ids(): string[] {
    return this.#database.prepare<[], string>('SELECT id FROM gateways ORDER BY id').pluck().all();
  }

  /** `id` if it is enrolled; without one, the only gateway there is. */
  choose(id: string | undefined): string {
    if (id !== undefined && this.#read(id)) return id;
    const [only, ...others] = this.ids();
    if (only !== undefined && others.length === 0) return only;
    const count = only === undefined ? 0 : others.length + 1;
    throw new InputError('admin.which-gateway', `this administrator has ${count} gateways: name one with --gateway`);
  }

  /** The gateway that holds this TLS certificate. */
  identify({ commonName, fingerprint }: Certificate): string {
    const id = commonName.replace(/\..*/s, '').toUpperCase();
    if (this.#find(id)?.tls.some((pem) => readCertificate(pem).fingerprint === fingerprint)) return id;
    throw new Rejection('admin.stranger', `no enrolled gateway has this TLS certificate of ${printable(commonName)}`);
  }

  wakeupAddress(id: string): Address {
    return parseAddress(this.#read(id).wakeup);
  }

  signers(id: string): Party[] {
    return this.#read(id).sig.map((pem) => readParty(pem));
  }

  recipient(id: string): Party {
    return readParty(this.#read(id).enc);
  }

  /** A timestamp for a wake-up packet. Two with the same second are the same packet, and the second would be a replay. */
  nextWakeupTime(id: string, now: number): number {
    const last = this.#database.prepare<[string], number>('SELECT woken_at FROM gateways WHERE id = ?').pluck().get(id);
    const following = (last ?? 0) + SECOND;
    const time = following > now && following <= now + WAKEUP_WINDOW ? following : now;
    this.#database.prepare('UPDATE gateways SET woken_at = ? WHERE id = ?').run(time, id);
    return time;
  }

  #find(id: string): Stored | undefined {
    const text = this.#database
      .prepare<[string], string>('SELECT enrolment FROM gateways WHERE id = ?')
      .pluck()
      .get(id);
    return text === undefined ? undefined : (JSON.parse(text) as Stored);
  }

  #read(id: string): Stored {
    const stored = this.#find(id);
    if (stored) return stored;
    throw new InputError(
      'admin.gateway-unknown',
      `gateway ${printable(id)} is not enrolled; see "smgw admin gateways"`,
    );
  }

  #write(id: string, stored: Stored): void {
    const upsert =
      'INSERT INTO gateways (id, enrolment) VALUES (?, ?) ON CONFLICT DO UPDATE SET enrolment = excluded.enrolment';
    this.#database.prepare(upsert).run(id, JSON.stringify(stored));
  }
}

function withCertificates(known: Stored | undefined, fresh: Partial<Triple<string>>): Pick<Stored, keyof Triple> {
  const history = (purpose: 'tls' | 'sig'): string[] =>
    [...new Set([fresh[purpose] ?? [], known?.[purpose] ?? []].flat())].slice(0, GENERATIONS);
  return { tls: history('tls'), sig: history('sig'), enc: fresh.enc ?? known?.enc ?? '' };
}
