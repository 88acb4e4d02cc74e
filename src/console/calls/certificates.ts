import { z } from 'zod';
import type { Lab } from '../../lab/lab.ts';
import { readProfiles } from '../../peers/admin/meter-profiles.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { listCertificates } from '../../protocol/management/keys.ts';
import type { CertificateView } from '../browser/contract/admin.ts';

const HOLDERS = ['administrator', 'emt', 'technician', 'cls', 'consumer'] as const;

const holding = z.object({
  id: z.string(),
  certificate: z.string().optional(),
  certificates: z.record(z.string(), z.string()).default({}),
});

/** The gateway's own certificates, then those that its profiles pin. */
export async function certificatesOf(lab: Lab): Promise<CertificateView[]> {
  const { certificates } = await lab.call(listCertificates, {});
  const views = certificates.map(({ purpose, certificate }) => view('gateway', '', purpose, certificate));
  for (const kind of HOLDERS) {
    for (const profile of await readProfiles(lab, kind)) {
      const { id, certificate, certificates: triple } = holding.parse(profile);
      const held = Object.entries(certificate ? { han: certificate } : triple);
      views.push(...held.map(([purpose, pem]) => view(kind, id, purpose, pem)));
    }
  }
  return views;
}

function view(role: string, holder: string, purpose: string, pem: string): CertificateView {
  const { commonName, notBefore, notAfter } = readCertificate(pem);
  return { role, holder, purpose, subject: commonName, notBefore, notAfter };
}
