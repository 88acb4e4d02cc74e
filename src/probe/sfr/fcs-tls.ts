import { legacyHello, sendRaw, turnedAway } from '../actors/legacy.ts';
import { completed, declined, type Offer, shakeHands } from '../actors/tls.ts';
import type { Probe } from '../probe.ts';

/** Written out here, so that a change to the gateway's own list shows. */
const SUITES = [
  'ECDHE-ECDSA-AES128-SHA256',
  'ECDHE-ECDSA-AES256-SHA384',
  'ECDHE-ECDSA-AES128-GCM-SHA256',
  'ECDHE-ECDSA-AES256-GCM-SHA384',
];

/** Without it, OpenSSL would not even offer what is old. */
const ANYTHING = 'ALL:eNULL:@SECLEVEL=0';

const FORBIDDEN_OFFERS: Readonly<Record<string, Offer>> = {
  'TLS 1.0': { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: ANYTHING },
  'TLS 1.1': { minVersion: 'TLSv1.1', maxVersion: 'TLSv1.1', ciphers: ANYTHING },
  'TLS 1.3': { minVersion: 'TLSv1.3' },
  'every other suite that OpenSSL has, those without encryption included': {
    maxVersion: 'TLSv1.2',
    ciphers: [ANYTHING, ...SUITES.map((suite) => `!${suite}`)].join(':'),
  },
};

export const PROBES: readonly Probe[] = [
  {
    id: 'FCS_COP.1/TLS',
    title: 'TLS versions and suites',
    requirement: 'TLS is version 1.2 with ECDHE, ECDSA and AES, in one of four suites, and nothing else.',
    method: 'socket',
    remark: 'This is the gateway as a server. FTP_ITC.1/WAN tries it as a client.',
    portable: true,
    async run(target, steps) {
      steps.element('FCS_COP.1.1/TLS');
      for (const ciphers of SUITES) {
        const handshake = await shakeHands(target, 'consumer', { ciphers, maxVersion: 'TLSv1.2' });
        steps.permitted(`Offer only ${ciphers}`, 'a session', completed(handshake));
      }
      for (const endpoint of ['consumer', 'technician'] as const) {
        for (const [what, offer] of Object.entries(FORBIDDEN_OFFERS)) {
          const handshake = await shakeHands(target, endpoint, offer);
          steps.forbidden(`Offer the ${endpoint}'s port ${what}`, 'a failed handshake', declined(handshake));
        }
      }
      const exchange = await sendRaw(target, 'consumer', legacyHello());
      steps.forbidden("Send node-forge's ClientHello: TLS 1.1 with RSA", 'an alert', turnedAway(exchange));
    },
  },
];
