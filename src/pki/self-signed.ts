import type { Curve } from '../protocol/curves.ts';
import { certificateBody, type Subject } from './certificate-body.ts';
import { type Credential, generateKey, hashFor, type SigningKey } from './keys.ts';
import { PROFILES, type ProfileName } from './profiles.ts';
import { encodeSigned } from './signed.ts';

/** A new key, by default on the profile's curve, with its self-signed certificate. */
export function selfSignedCredential(profile: ProfileName, subject: Subject, curve?: Curve): Credential {
  const key = generateKey(curve ?? PROFILES[profile].curve);
  const body = certificateBody(PROFILES[profile], subject, key.publicKey);
  const hash = hashFor(key.publicKey);
  return { certificate: encodeSigned('CERTIFICATE', body, hash, key.signNow(body, hash)), privateKey: key.privateKey };
}

/** A self-signed certificate for a key that may be outside this process. */
export async function selfSignedCertificate(profile: ProfileName, subject: Subject, key: SigningKey): Promise<string> {
  const body = certificateBody(PROFILES[profile], subject, key.publicKey);
  const hash = hashFor(key.publicKey);
  return encodeSigned('CERTIFICATE', body, hash, await key.sign(body, hash));
}
