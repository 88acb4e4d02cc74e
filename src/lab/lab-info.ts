import { rmSync } from 'node:fs';
import type { LabDirectory } from './directory.ts';
import { LAB_PARTY } from './site.ts';

const LAB_INFO_FILE = 'lab.json';

type TripleFiles = Readonly<Record<`${'tls' | 'sig' | 'enc'}${'Cert' | 'Key'}`, string>>;

interface HanFiles {
  readonly cert: string;
  readonly key: string;
}

/** `lab.json`: what a client needs to reach a running lab. Paths are relative to the lab's directory. */
export interface LabInfo {
  readonly version: 1;
  readonly gatewayId: string;
  readonly endpoints: Readonly<Record<'wakeup' | 'wmbus' | 'hdlc' | 'socks' | 'consumer' | 'technician', string>> & {
    readonly console?: string;
  };
  readonly dials: Readonly<Record<'management' | 'adminService' | 'ntp' | 'infoReport' | 'clsWan', string>>;
  readonly pki: Readonly<Record<'rootCert' | 'subCaCert', string>>;
  readonly parties: {
    readonly gateway: Readonly<Record<'tlsCert' | 'sigCert' | 'encCert' | 'hanCert', string>>;
    readonly admin: TripleFiles;
    readonly emt: TripleFiles;
    readonly technician?: HanFiles;
    readonly cls?: HanFiles & { readonly target: string };
    readonly consumers: readonly (HanFiles & Readonly<Record<'id' | 'username' | 'password', string>>)[];
  };
}

export function labInfo({ gatewayId, site, manifest }: LabDirectory, consoleUrl?: string): LabInfo {
  const { wakeup, wmbus, hdlc, socks, consumer, technician, management, adminService, ntp, infoReport, clsWan } =
    manifest.addresses;
  const han = (name: string): HanFiles => ({ cert: `han/${name}.crt`, key: `han/${name}.key` });
  const own = (purpose: string): string => `certs/gateway-${purpose}.crt`;
  return {
    version: 1,
    gatewayId,
    endpoints: {
      wakeup,
      wmbus,
      hdlc,
      socks,
      consumer: `https://${consumer}`,
      technician: `https://${technician}`,
      console: consoleUrl,
    },
    dials: { management, adminService, ntp, infoReport, clsWan },
    pki: { rootCert: 'certs/root.crt', subCaCert: 'certs/sub-ca.crt' },
    parties: {
      gateway: { tlsCert: own('tls'), sigCert: own('sig'), encCert: own('enc'), hanCert: own('han') },
      admin: tripleFiles('admin'),
      emt: tripleFiles('emt'),
      technician: site.technician ? han('technician') : undefined,
      cls: site.controlBox && { ...han('cls'), target: LAB_PARTY.emt },
      consumers: site.consumers.map(({ id, username, password }) => ({
        id,
        username,
        password,
        ...han(`consumer-${id}`),
      })),
    },
  };
}

export function publishLabInfo(directory: LabDirectory, consoleUrl?: string): void {
  directory.write(LAB_INFO_FILE, `${JSON.stringify(labInfo(directory, consoleUrl), null, 2)}\n`);
}

export function withdrawLabInfo(directory: LabDirectory): void {
  rmSync(directory.file(LAB_INFO_FILE), { force: true });
}

function tripleFiles(party: string): TripleFiles {
  return {
    tlsCert: `${party}/tls.crt`,
    tlsKey: `${party}/tls.key`,
    sigCert: `${party}/sig.crt`,
    sigKey: `${party}/sig.key`,
    encCert: `${party}/enc.crt`,
    encKey: `${party}/enc.key`,
  };
}
