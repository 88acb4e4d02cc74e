import type { Command } from 'commander';
import { InputError } from '../../base/rejection.ts';
import { decodeText } from '../../base/text.ts';
import { controlBoxOf } from '../../lab/cls.ts';
import { LabDirectory } from '../../lab/directory.ts';
import type { HanEnd } from '../../peers/cls/channel.ts';
import { localKey } from '../../pki/keys.ts';
import { tlsContext } from '../../pki/tls.ts';
import { readCertificateFile, readFileWith } from '../admin-files.ts';

export interface CredentialOptions {
  readonly dir: string;
  readonly cert?: string;
  readonly key?: string;
  readonly gatewayCert?: string;
}

export function withCredentials(command: Command): Command {
  return command
    .option('--cert <file>', "the box's certificate, in place of the lab's")
    .option('--key <file>', 'its private key, as PEM')
    .option('--gateway-cert <file>', "the gateway's HAN certificate, in place of the lab's");
}

/** Opens the lab's directory only for what the options leave out. */
export function readCredentials({
  dir,
  cert,
  key,
  gatewayCert,
}: CredentialOptions): Pick<HanEnd, 'context' | 'gatewayCertificate'> {
  const pinned = gatewayCert && readCertificateFile(gatewayCert);
  const gatewayCertificate = (): string => pinned ?? LabDirectory.open(dir).gatewayCertificates.han;
  gatewayCertificate();
  if (cert && key) {
    const privateKey = readFileWith(key, (bytes) => localKey(decodeText(bytes)).privateKey);
    return { gatewayCertificate, context: tlsContext({ certificate: readCertificateFile(cert), privateKey }) };
  }
  if (cert || key) throw new InputError('cls.credentials', 'give both --cert and --key, or neither');
  const directory = LabDirectory.open(dir);
  controlBoxOf(directory);
  return { gatewayCertificate, context: tlsContext(directory.credential('han/cls')) };
}
