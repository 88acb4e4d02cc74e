import { Memo } from '../base/memo.ts';
import { type Party, readParty } from '../protocol/cms/party.ts';
import { type Trust, TrustStore } from './validation.ts';

/**
 * What follows from the bytes of certificates and CRLs alone, and so can be shared by the gateways of a process. Each of
 * them still judges dates, roles and revocation itself, by its own time and its own lists.
 */
export class CertificateCache {
  readonly #trustStores = new Memo<TrustStore>(8);
  readonly #parties = new Memo<Party>(64);

  trustStore(trust: Trust): TrustStore {
    return this.#trustStores.get(JSON.stringify(trust), () => new TrustStore(trust));
  }

  party(certificate: string): Party {
    return this.#parties.get(certificate, () => readParty(certificate));
  }
}
