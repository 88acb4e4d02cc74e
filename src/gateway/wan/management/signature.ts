import { readCertificate } from '../../../pki/certificate.ts';
import type { AdministratorProfile } from '../../../protocol/profiles/wan.ts';
import type { SignatureOptions } from '../../../security-module/security-module.ts';
import type { Core } from '../../context.ts';

export interface Signed extends SignatureOptions {
  readonly message: Buffer;
  readonly signature: Buffer;
}

/** Which of `candidates` signed, as the security module finds. Refuses if that one's certificate is no longer valid. */
export async function signerAmong(
  { module, identity }: Core,
  candidates: readonly AdministratorProfile[],
  { message, signature, ...options }: Signed,
): Promise<AdministratorProfile | undefined> {
  for (const administrator of candidates) {
    const { sig } = administrator.certificates;
    if (!(await module.verify(readCertificate(sig).publicKey, message, signature, options))) continue;
    identity.validate(sig, { purpose: 'sig', role: 'GWA' });
    return administrator;
  }
  return undefined;
}
