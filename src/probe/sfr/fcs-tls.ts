import { readCertificate } from '../../pki/certificate.ts';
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

const CURVES = ['prime256v1', 'secp384r1', 'brainpoolP256r1', 'brainpoolP384r1', 'brainpoolP512r1'];
const OTHER_CURVES = ['X25519', 'X448', 'secp224r1', 'secp256k1', 'secp521r1'];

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
    id: 'FCS_CKM.1/TLS',
    title: 'Key agreement in TLS',
    requirement: 'Session keys come from an ephemeral key agreement on one of five curves.',
    method: 'socket',
    remark:
      "In TLS 1.2 a client must also offer the curve of the server's certificate, so that one comes last in each offer.",
    portable: true,
    async run(target, steps) {
      const { curve: own } = readCertificate(target.hanCertificate);
      const preferring = (...curves: string[]): Offer => ({
        maxVersion: 'TLSv1.2',
        ecdhCurve: [...new Set([...curves, own])].join(':'),
      });
      steps.element('FCS_CKM.1.1/TLS');
      for (const curve of CURVES) {
        const handshake = await shakeHands(target, 'consumer', preferring(curve));
        steps.permitted(`Prefer ${curve}`, 'a session on that curve', {
          ...completed(handshake),
          met: handshake.curve === curve,
        });
      }
      for (const curve of OTHER_CURVES) {
        const handshake = await shakeHands(target, 'consumer', preferring(curve));
        const met = CURVES.includes(handshake.curve ?? '');
        steps.forbidden(`Prefer ${curve}`, 'a session on one of the five instead', { ...completed(handshake), met });
      }
    },
  },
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
