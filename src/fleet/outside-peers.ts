import { attempt, InputError, Rejection } from '../base/rejection.ts';
import { readProfileFile } from '../lab/profile-file.ts';
import { readCertificate } from '../pki/certificate.ts';
import { type Trust, TrustStore } from '../pki/validation.ts';
import { describeProfile, type Profile } from '../protocol/profiles/profile.ts';

const SINGLE_KINDS = ['administrator', 'emt', 'settings'];

/** The profiles that every gateway gets for the user's own back end. */
export function readPeers(file: string): Profile[] {
  const { value: profiles, locate } = readProfileFile(file);
  for (const [index, { kind }] of profiles.entries()) {
    const first = profiles.findIndex((other) => other.kind === kind) === index;
    if (kind === 'crl' || (first && SINGLE_KINDS.includes(kind))) continue;
    const message = 'a fleet takes one administrator, one emt, one settings profile and any number of crl profiles';
    throw new InputError('fleet.peers', message, { position: locate(`profiles[${index}].kind`) });
  }
  return profiles;
}

/** Self-issued certificates are the anchors. */
export function trustIn(certificates: readonly string[]): Trust {
  const anchors = certificates.filter((pem) => {
    const { subject, issuer } = readCertificate(pem);
    return subject.equals(issuer);
  });
  return { anchors, intermediates: certificates.filter((pem) => !anchors.includes(pem)) };
}

/** Says once what every gateway would otherwise write into its own log. */
export function requireTrusted(peers: readonly Profile[], trust: Trust, at: number): void {
  const store = new TrustStore(trust);
  for (const peer of peers) {
    if (peer.kind !== 'administrator' && peer.kind !== 'emt') continue;
    const role = peer.kind === 'emt' ? 'EMT' : 'GWA';
    for (const purpose of ['tls', 'sig', 'enc'] as const) {
      const outcome = attempt(() => store.validate(peer.certificates[purpose], { at, purpose, role }));
      if (!(outcome instanceof Rejection)) continue;
      throw new InputError(
        'fleet.peer-untrusted',
        `gateways would refuse the ${purpose} certificate in the ${describeProfile(peer)}: ${outcome.describe()}. ` +
          'If it is from your own PKI, give its root and sub-CA with --trust',
      );
    }
  }
}
