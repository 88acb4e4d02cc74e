import type { Clock } from '../base/clock.ts';
import { Memo } from '../base/memo.ts';
import { Rejection } from '../base/rejection.ts';
import type { Certificate } from '../pki/certificate.ts';
import type { CertificateCache } from '../pki/certificate-cache.ts';
import type { PathRequirements, Trust, TrustStore } from '../pki/validation.ts';
import type { Decrypter, Signer } from '../protocol/cms/keys.ts';
import { type Party, readParty } from '../protocol/cms/party.ts';
import type { SecurityModule } from '../security-module/security-module.ts';
import type { Configuration } from './profiles/configuration.ts';
import type { Store, Table } from './store/store.ts';
import type { DeviceState } from './system/state.ts';

export interface OwnKey {
  /** Its name in the security module. */
  readonly keyId: string;
  readonly certificate: string;
}

/** Who the gateway is and whom it trusts, as personalised. */
export interface IdentityRecord {
  readonly gatewayId: string;
  readonly keys: Readonly<Record<'tls' | 'sig' | 'enc' | 'han', OwnKey>>;
  readonly trust: Required<Trust>;
}

export function identityTable(store: Store): Table<IdentityRecord> {
  return store.table('identity');
}

export function readIdentity(store: Store): IdentityRecord {
  const record = identityTable(store).get('own');
  if (!record) throw new Rejection('store.integrity', "the store has lost the gateway's identity");
  return record;
}

interface Surroundings {
  readonly store: Store;
  readonly module: SecurityModule;
  readonly clock: Clock;
  readonly state: DeviceState;
  readonly configuration: Configuration;
  readonly certificates: CertificateCache;
}

/** The gateway's own keys and certificates, and its judgement of other parties'. */
export class Identity {
  readonly #around: Surroundings;
  /** Its certificates for signing and for decrypting. */
  readonly #own = new Memo<Party>(2);
  #record: IdentityRecord;
  #trustStore: TrustStore | undefined;

  constructor(around: Surroundings) {
    this.#around = around;
    this.#record = readIdentity(around.store);
    around.configuration.changed.on(() => {
      this.#trustStore = undefined;
    });
  }

  get keys(): IdentityRecord['keys'] {
    return this.#record.keys;
  }

  /** The authorities of the SM-PKI, with the CRLs that the administrator has installed. */
  get trust(): Required<Trust> {
    const installed = this.#around.configuration.all('crl').map(({ crl }) => crl);
    return { ...this.#record.trust, crls: [...this.#record.trust.crls, ...installed] };
  }

  get trustStore(): TrustStore {
    this.#trustStore ??= this.#around.certificates.trustStore(this.trust);
    return this.#trustStore;
  }

  /** The time that certificates are judged against: none while the clock is invalid (TR-03109-1, 3.2.6). */
  get certificateTime(): number | undefined {
    return this.#around.state.timeValid ? this.#around.clock.now() : undefined;
  }

  get signer(): Signer {
    const { keyId, certificate } = this.keys.sig;
    return {
      party: this.#ownParty(certificate),
      sign: (data, hash) => this.#around.module.sign(keyId, data, { hash }),
    };
  }

  get decrypter(): Decrypter {
    const { keyId, certificate } = this.keys.enc;
    return { party: this.#ownParty(certificate), agree: (point) => this.#around.module.agree(keyId, point) };
  }

  replaceKeys(keys: Partial<IdentityRecord['keys']>): void {
    const record = { ...this.#record, keys: { ...this.keys, ...keys } };
    identityTable(this.#around.store).put('own', record);
    this.#around.store.afterCommit(() => {
      this.#record = record;
    });
  }

  /** Validates a certificate's path in the SM-PKI at the gateway's time. */
  validate(certificate: string, requirements: Omit<PathRequirements, 'at'>): Certificate {
    return this.trustStore.validate(certificate, { ...requirements, at: this.certificateTime });
  }

  /** A certificate as CMS needs it, read only once. It is not validated. */
  party(certificate: string): Party {
    return this.#around.certificates.party(certificate);
  }

  #ownParty(certificate: string): Party {
    return this.#own.get(certificate, () => readParty(certificate));
  }
}
