import { causeOf, codeOf, Rejection } from '../../base/rejection.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { requirePinned } from '../../pki/validation.ts';
import type { ControlBoxProfile, ProxyProfile } from '../../protocol/profiles/proxy.ts';
import type { Context } from '../context.ts';
import type { Channel } from '../network/channel.ts';
import { inForce, serverNameOf } from './rules.ts';

/** Everything that a channel's permission rests on. */
export interface Permit {
  readonly proxy: ProxyProfile;
  readonly box: ControlBoxProfile;
  /** The market participant's TLS certificate. */
  readonly emtCertificate: string;
}

export function permitFor({ configuration, clock }: Context, id: string): Permit {
  const proxy = configuration.get('proxy', id);
  const box = proxy && configuration.get('cls', proxy.cls);
  const emt = proxy && configuration.get('emt', proxy.emt);
  if (proxy && box && emt && inForce(proxy, clock.now())) return { proxy, box, emtCertificate: emt.certificates.tls };
  throw new Rejection('cls.no-profile', `there is no proxy profile ${id} in force`);
}

/** The control box that a certificate stands for. */
export function identifyBox({ configuration, identity }: Context, pem: string): ControlBoxProfile {
  const { der, commonName, fingerprint } = readCertificate(pem);
  const box = configuration.all('cls').find(({ certificate }) => readCertificate(certificate).der.equals(der));
  if (!box)
    throw new Rejection(
      'cls.unknown',
      `no cls profile has the certificate of "${commonName}" (SHA-256 ${fingerprint})`,
    );
  requirePinned(pem, box.certificate, { at: identity.certificateTime });
  return box;
}

export function judgeEmt({ identity }: Context, { emtCertificate }: Permit, presented: string): void {
  requirePinned(presented, emtCertificate, { at: identity.certificateTime });
  identity.validate(presented, { purpose: 'tls', role: 'EMT' });
}

/** Tries each of the profile's addresses once. */
export async function dialEmt(context: Context, permit: Permit): Promise<Channel> {
  let failure: unknown;
  for (const address of permit.proxy.wanPeerAddresses) {
    try {
      return await context.door.dial({
        link: { net: 'wan', name: 'clsWan', halfOpen: true },
        from: 'han',
        address,
        profile: permit.proxy,
        judge: (certificate) => judgeEmt(context, permit, certificate),
      });
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      failure = error;
    }
  }
  const code = codeOf(failure)?.endsWith('timeout') ? 'cls.wan-timeout' : 'cls.wan-refused';
  throw new Rejection(code, `no connection to ${permit.proxy.emt}: ${causeOf(failure)}`);
}

export async function dialBox({ door, identity }: Context, { proxy, box }: Permit): Promise<Channel> {
  if (!box.address) throw new Rejection('cls.profile', `the cls profile ${box.id} has no address to dial`);
  return door.dial({
    link: { net: 'han', name: 'cls', halfOpen: true },
    address: box.address,
    profile: box,
    serverName: serverNameOf(proxy),
    judge: (certificate) => requirePinned(certificate, box.certificate, { at: identity.certificateTime }),
  });
}
