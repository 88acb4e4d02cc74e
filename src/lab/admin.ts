import { z } from 'zod';
import { type AdminAddresses, Administrator, type AdministratorOptions } from '../peers/admin/administrator.ts';
import { gatewayChoice } from '../peers/admin/control-routes.ts';
import { renewKeys } from '../peers/admin/renewal.ts';
import { type TestPki, trustOf } from '../pki/test-pki.ts';
import { KEY_PURPOSES } from '../protocol/management/keys.ts';
import type { LabDirectory } from './directory.ts';

export interface LabAdministratorOptions extends Omit<AdministratorOptions, 'trust'> {
  /** Whom it trusts, and whose sub-CA certifies renewed keys. */
  readonly pki: TestPki;
  readonly listen: AdminAddresses;
  /** The lab whose files should follow when its gateway's certificates are renewed. */
  readonly certificatesTo?: LabDirectory;
  /** Adds a feature's routes before anyone can call them. */
  readonly equip?: (admin: Administrator) => void;
}

export interface RunningAdministrator {
  readonly admin: Administrator;
  /** As they were bound. */
  readonly addresses: AdminAddresses;
}

const renewal = gatewayChoice.extend({ purposes: z.array(z.enum(KEY_PURPOSES)).min(1) });

/** An administrator of the lab's PKI, listening. Enrol its gateways once their wake-up addresses are known. */
export async function startAdministrator(options: LabAdministratorOptions): Promise<RunningAdministrator> {
  const { pki, clock, listen, certificatesTo: lab, equip } = options;
  const admin = new Administrator({ ...options, trust: trustOf(pki, clock.now()) });
  try {
    admin.control.route('renew', renewal, ({ gatewayId, purposes }) =>
      renewKeys(admin, admin.gateways.choose(gatewayId), purposes, pki.subCa),
    );
    admin.renewed.on(({ gatewayId, purpose, certificate }) => {
      if (gatewayId === lab?.gatewayId) lab.write(`certs/gateway-${purpose}.crt`, certificate);
    });
    equip?.(admin);
    return { admin, addresses: await admin.listen(listen) };
  } catch (error) {
    await admin.close();
    throw error;
  }
}
