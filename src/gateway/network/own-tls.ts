import { type TlsContext, tlsContext } from '../../pki/tls.ts';
import type { SecurityModule } from '../../security-module/security-module.ts';
import type { Identity } from '../identity.ts';

/** The gateway's side of a handshake in the WAN or the HAN. */
export type OwnTls = (net: 'wan' | 'han') => Promise<TlsContext>;

/** Each context is made when it is first needed, and again after its key has been renewed. */
export function ownTls(identity: Identity, module: SecurityModule): OwnTls {
  const made = new Map<string, { certificate: string; context: TlsContext }>();
  return async (net) => {
    const { keyId, certificate } = identity.keys[net === 'wan' ? 'tls' : 'han'];
    const known = made.get(net);
    if (known && known.certificate === certificate) return known.context;
    const context = tlsContext({ certificate, privateKey: await module.releaseTlsKey(keyId) });
    made.set(net, { certificate, context });
    return context;
  };
}
