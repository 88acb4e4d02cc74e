import { codeOf } from '../../base/rejection.ts';
import type { Authority } from '../../pki/authority.ts';
import { installCertificates, type KeyPurpose, requestCertificates } from '../../protocol/management/keys.ts';
import type { Administrator } from './administrator.ts';

export interface IssuedCertificate {
  readonly purpose: KeyPurpose;
  /** PEM. */
  readonly certificate: string;
}

/** Has a gateway make new keys, has `authority` certify them, and installs the certificates. */
export async function renewKeys(
  admin: Administrator,
  gatewayId: string,
  purposes: readonly KeyPurpose[],
  authority: Authority,
): Promise<IssuedCertificate[]> {
  const { requests } = await admin.call(gatewayId, requestCertificates, { purposes: [...purposes] });
  const terms = { now: admin.scope.clock.now(), role: 'SMGW' } as const;
  const issued = requests.map(({ purpose, csr }) => ({
    purpose,
    certificate: authority.signRequest(purpose, csr, terms),
  }));
  await installRenewed(admin, gatewayId, issued);
  return issued;
}

/**
 * The gateway may use its new TLS and signature keys in the very answer, so those are accepted first. It still opens
 * what is encrypted for its last key, so ours changes last: a lost answer locks nobody out.
 */
export async function installRenewed(
  admin: Administrator,
  gatewayId: string,
  issued: readonly IssuedCertificate[],
): Promise<void> {
  const { tls, sig, enc } = Object.fromEntries(issued.map(({ purpose, certificate }) => [purpose, certificate]));
  const undo = admin.gateways.learn(gatewayId, { tls, sig });
  await admin.call(gatewayId, installCertificates, { certificates: [...issued] }).catch((error: unknown) => {
    if (/^(pki|keys)\./.test(codeOf(error) ?? '')) undo();
    throw error;
  });
  admin.gateways.learn(gatewayId, { enc });
  for (const certificate of issued) admin.renewed.emit({ gatewayId, ...certificate });
}
