import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { writeWhole } from '../../base/files.ts';
import { causeOf, InputError } from '../../base/rejection.ts';
import {
  KEY_PURPOSES,
  type KeyPurpose,
  listCertificates,
  requestCertificates,
} from '../../protocol/management/keys.ts';
import { readCertificateFile } from '../admin-files.ts';
import type { AdminSession } from '../admin-session.ts';
import { defaultCommand } from '../default-command.ts';
import { examples } from '../options.ts';

export function define(admin: Command, session: AdminSession): void {
  const certificates = admin
    .command('certificates')
    .description("list and renew the gateway's own certificates")
    .addHelpText('after', examples('smgw admin certificates', 'smgw admin certificates renew'));
  const keys = (): Option =>
    new Option('--keys <keys...>', 'which keys').choices(KEY_PURPOSES).default(['tls', 'sig', 'enc'], 'tls sig enc');

  defaultCommand(certificates, 'list')
    .description('list them; --json adds each one as PEM')
    .addHelpText('after', examples('smgw admin certificates list --json'))
    .action(async () => {
      session.list(
        (await session.call(listCertificates, {})).certificates,
        { KEY: ({ purpose }) => purpose, SUBJECT: ({ subject }) => subject, 'VALID UNTIL': ({ notAfter }) => notAfter },
        'There are none.',
      );
    });

  certificates
    .command('renew')
    .description("have the gateway make new keys, certify them with the lab's sub-CA, and install the certificates")
    .addOption(keys())
    .addHelpText('after', examples('smgw admin certificates renew --keys tls'))
    .action(async ({ keys: purposes }: { keys: KeyPurpose[] }) => {
      await session.control('renew', { purposes });
      session.show({ ok: true, renewed: purposes }, `Renewed: ${purposes.join(', ')}.`);
    });

  certificates
    .command('request')
    .description('have the gateway make new keys, and save a PKCS #10 request for each, for a CA of your own')
    .addOption(keys())
    .requiredOption('--out <directory>', 'where tls.csr, sig.csr and enc.csr go')
    .addHelpText('after', examples('smgw admin certificates request --out requests'))
    .action(async ({ keys: purposes, out }: { keys: KeyPurpose[]; out: string }) => {
      for (const { purpose, csr } of (await session.call(requestCertificates, { purposes })).requests) {
        const file = save(join(out, `${purpose}.csr`), csr);
        session.show({ purpose, file }, file);
      }
    });

  const install = certificates
    .command('install')
    .description('install the certificates that were issued for those requests, all or none')
    .addHelpText('after', examples('smgw admin certificates install --tls tls.crt --sig sig.crt --enc enc.crt'))
    .action(async (files: Partial<Record<KeyPurpose, string>>) => {
      const issued = Object.entries(files).map(([purpose, file]) => ({
        purpose,
        certificate: readCertificateFile(file),
      }));
      if (issued.length === 0)
        throw new InputError('admin.nothing', 'give at least one of --tls, --sig, --enc and --han');
      await session.control('certificates', { issued: { certificates: issued } });
      session.show({ ok: true, renewed: Object.keys(files) }, `Installed: ${Object.keys(files).join(', ')}.`);
    });
  for (const purpose of KEY_PURPOSES)
    install.option(`--${purpose} <file>`, `the certificate for the new ${purpose} key`);
}

function save(file: string, content: string): string {
  try {
    writeWhole(file, content);
    return file;
  } catch (error) {
    throw new InputError('file.unwritable', causeOf(error), { position: { file } });
  }
}
