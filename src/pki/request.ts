import { Rejection } from '../base/rejection.ts';
import { TAG } from '../protocol/der/tags.ts';
import * as der from '../protocol/der/write.ts';
import { type Subject, subjectName } from './certificate-body.ts';
import { hashFor, requireCurve, type SigningKey } from './keys.ts';
import { type Name, type Role, readName, roleOf } from './names.ts';
import { PROFILES } from './profiles.ts';
import { encodeSigned, isSignedBy, readSigned } from './signed.ts';

const FORMAT = { label: 'CERTIFICATE REQUEST', limit: 16_384 } as const;

export interface CertificateRequest extends Name {
  readonly role: Role | undefined;
  /** SubjectPublicKeyInfo, DER. */
  readonly publicKey: Buffer;
}

/** A PKCS#10 request under an SM-PKI name, as PEM. */
export async function createRequest(
  subject: Omit<Subject, 'now'> & { readonly now?: number },
  key: SigningKey,
): Promise<string> {
  const body = der.sequence(der.integer(0), subjectName(PROFILES.sig, subject), key.publicKey, der.explicit(0));
  const hash = hashFor(key.publicKey);
  return encodeSigned(FORMAT.label, body, hash, await key.sign(body, hash));
}

/** Reads a PKCS#10 request and checks that its sender holds the key. Extensions that it asks for are ignored. */
export function readRequest(input: string | Buffer): CertificateRequest {
  return readSigned(FORMAT, input, (fields, signed) => {
    fields.take(TAG.integer, 'version');
    const name = readName(fields.take(TAG.sequence, 'subject'));
    const publicKey = fields.take(TAG.sequence, 'subjectPKInfo').bytes;
    requireCurve(publicKey);
    if (!isSignedBy(signed, publicKey)) {
      throw new Rejection('pki.request-signature', 'the request is not signed with its own key, by ECDSA with SHA-2');
    }
    return { ...name, role: roleOf(name.commonName), publicKey };
  });
}
