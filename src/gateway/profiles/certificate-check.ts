import { attempt, Rejection } from '../../base/rejection.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { checkRequirements } from '../../pki/requirements.ts';
import type { Identity } from '../identity.ts';
import type { Check } from './configuration.ts';

/** A WAN party's certificates must be valid in the SM-PKI for its role, and every other one must be one that TLS could accept. */
export function certificateCheck(identity: Identity): Check {
  return ({ after: profile }) => {
    if (!profile) return;
    if (profile.kind === 'administrator' || profile.kind === 'emt') {
      const role = profile.kind === 'emt' ? 'EMT' : 'GWA';
      for (const purpose of ['tls', 'sig', 'enc'] as const) {
        inField(`certificates.${purpose}`, () => identity.validate(profile.certificates[purpose], { purpose, role }));
      }
    }
    if (profile.kind === 'crl') inField('crl', () => identity.trustStore.checkCrl(profile.crl));
    const own = 'certificate' in profile ? profile.certificate : undefined;
    if (own) inField('certificate', () => checkRequirements(readCertificate(own), { at: undefined }));
  };
}

function inField(field: string, check: () => unknown): void {
  const refusal = attempt(check);
  if (refusal instanceof Rejection) throw new Rejection(refusal.code, refusal.message, { position: { field } });
}
