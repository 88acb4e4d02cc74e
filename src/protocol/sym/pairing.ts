import { createHash, createPrivateKey, X509Certificate } from 'node:crypto';
import { causeOf, Rejection } from '../../base/rejection.ts';
import type { SymFields } from './messages.ts';

/** Plain text in one TLS record, so that with the overhead of any suite the record fits one frame. */
export const MAX_TLS_FRAGMENT = 1920;

/** What pairing leaves in a meter, all PEM. The gateway makes the meter's key, and keeps no copy. */
export interface Pairing {
  readonly meterCertificate: string;
  readonly meterKey: string;
  readonly gatewayCertificate: string;
}

/** Names a pairing by its two certificates, so that the ends can tell whether they hold the same one. */
export function pairingFingerprint({ meterCertificate, gatewayCertificate }: Omit<Pairing, 'meterKey'>): Buffer {
  return createHash('sha256')
    .update(certificateDer(meterCertificate))
    .update(certificateDer(gatewayCertificate))
    .digest();
}

/** Certificates in DER, and the key as in RFC 5915. */
export function pairingToDer(pairing: Pairing): SymFields<'pair'> {
  return {
    meterCertificate: certificateDer(pairing.meterCertificate),
    meterKey: createPrivateKey(pairing.meterKey).export({ type: 'sec1', format: 'der' }),
    gatewayCertificate: certificateDer(pairing.gatewayCertificate),
  };
}

export function pairingFromDer(fields: SymFields<'pair'>): Pairing {
  try {
    const certificate = new X509Certificate(fields.meterCertificate);
    const key = createPrivateKey({ key: fields.meterKey, type: 'sec1', format: 'der' });
    if (!certificate.checkPrivateKey(key)) throw new Error('the key does not belong to the certificate');
    return {
      meterCertificate: certificate.toString(),
      meterKey: key.export({ type: 'pkcs8', format: 'pem' }).toString(),
      gatewayCertificate: new X509Certificate(fields.gatewayCertificate).toString(),
    };
  } catch (cause) {
    throw new Rejection('sym.credentials', `the certificates or the key cannot be used: ${causeOf(cause)}`, { cause });
  }
}

function certificateDer(pem: string): Buffer {
  return new X509Certificate(pem).raw;
}
