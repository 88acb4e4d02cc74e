import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { STANDARD_ASSEMBLY } from '../../gateway/assembly.ts';
import { TLS_SUITES } from '../../pki/tls.ts';
import { CURVES } from '../../protocol/curves.ts';
import type { Mutant, Swap } from './mutant.ts';

function tlsWith(lax: 'wan' | 'han', options: SecureContextOptions): Swap {
  return {
    ownTls: (identity, module) => async (net) => {
      if (net !== lax) return STANDARD_ASSEMBLY.ownTls(identity, module)(net);
      const { keyId, certificate: cert } = identity.keys[net === 'wan' ? 'tls' : 'han'];
      const profile = { ciphers: TLS_SUITES.join(':'), ecdhCurve: CURVES.join(':'), maxVersion: 'TLSv1.2' } as const;
      return createSecureContext({ ...profile, ...options, ca: [], cert, key: await module.releaseTlsKey(keyId) });
    },
  };
}

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'accepts-tls-1.1',
    defect: 'The HAN still speaks TLS 1.1, for the sake of an old display.',
    probes: ['FCS_COP.1/TLS', 'RTP.NEMA-12.1', 'RTP.NEMA-13.1'],
    assembly: () =>
      tlsWith('han', { minVersion: 'TLSv1.1', ciphers: `${TLS_SUITES.join(':')}:ECDHE-ECDSA-AES128-SHA:@SECLEVEL=0` }),
  },
  {
    name: 'accepts-chacha',
    defect: "The HAN has one of the TLS library's default suites left in.",
    probes: ['FCS_COP.1/TLS'],
    assembly: () => tlsWith('han', { ciphers: `${TLS_SUITES.join(':')}:ECDHE-ECDSA-CHACHA20-POLY1305` }),
  },
  {
    name: 'agrees-on-x25519',
    defect: "The HAN has the TLS library's favourite curve left in.",
    probes: ['FCS_CKM.1/TLS'],
    assembly: () => tlsWith('han', { ecdhCurve: ['X25519', ...CURVES].join(':') }),
  },
  {
    name: 'dials-with-sha-1',
    defect: 'In the WAN it also offers a suite with SHA-1.',
    probes: ['FTP_ITC.1/WAN'],
    assembly: () => tlsWith('wan', { ciphers: `${TLS_SUITES.join(':')}:ECDHE-ECDSA-AES128-SHA` }),
  },
];
