import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createTestPki } from '../../../src/pki/test-pki.ts';
import { localDecrypter, localSigner } from '../../../src/protocol/cms/keys.ts';
import { program } from '../../support/outside.ts';
import { scratchDirectory } from '../../support/scratch.ts';

const now = Date.now() - 60_000;
const { root, subCa } = createTestPki(now);

/** A sender and a receiver on one curve: their options for `seal` and `open`, and their credentials as files. */
export function parties(curve?) {
  const sig = subCa.issueCredential('sig', { name: 'EEMU0100000001', role: 'SMGW', now }, curve);
  const enc = subCa.issueCredential('enc', { name: 'Supplier', role: 'EMT', now }, curve);
  const signer = localSigner(sig.certificate, sig.privateKey);
  const decrypter = localDecrypter(enc.certificate, enc.privateKey);
  return {
    sending: { signer, recipient: decrypter.party },
    receiving: { signers: [signer.party], decrypters: [decrypter] },
    files: {
      'ca.crt': root.certificate + subCa.certificate,
      'sig.crt': sig.certificate,
      'sig.key': sig.privateKey,
      'enc.crt': enc.certificate,
      'enc.key': enc.privateKey,
    },
  };
}

/** Files in a scratch directory, and OpenSSL run inside it. */
export function workbench(context, files: Record<string, string | Uint8Array>) {
  const directory = scratchDirectory();
  const path = (name: string) => join(directory, name);
  for (const [name, content] of Object.entries(files)) writeFileSync(path(name), content);
  const openssl = (line: string, input?: Uint8Array | string) =>
    execFileSync(program(context, 'openssl'), line.split(' '), { cwd: directory, input, stdio: 'pipe' });
  return { path, openssl };
}

export const refusal = (code: string) => ({ name: 'Rejection', code });
