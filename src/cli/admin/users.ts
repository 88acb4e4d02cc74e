import type { Command } from 'commander';
import type { ProfileKind } from '../../protocol/profiles/profile.ts';
import { changeProfiles, installProfile } from '../admin-changes.ts';
import { readCertificateFile } from '../admin-files.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples } from '../options.ts';

interface Member {
  readonly command: string;
  readonly kind: ProfileKind;
  readonly what: string;
  readonly example: string;
}

const CERTIFICATE = ['--certificate <file>', 'for TLS in the HAN, as PEM or DER'] as const;

/** Those who may come in from the HAN. */
export function define(admin: Command, session: AdminSession): void {
  const member = ({ command, kind, what, example }: Member): Command => {
    const help = examples(`smgw admin ${command} add ${example}`);
    const group = admin.command(command).description(`add or remove ${what}`).addHelpText('after', help);
    group
      .command('remove')
      .description(`remove ${what}`)
      .requiredOption('--id <id>', 'the id of the profile')
      .addHelpText('after', examples(`smgw admin ${command} remove ${example.split(' ', 2).join(' ')}`))
      .action(({ id }: { id: string }) => changeProfiles(session, [], [{ kind, id }]));
    return group
      .command('add')
      .description(`add ${what}, or replace the whole profile`)
      .requiredOption('--id <id>', 'the id of the profile')
      .option('--name <text>', 'a name for people')
      .addHelpText('after', help)
      .action(({ certificate: file, ...fields }: { certificate?: string }) =>
        installProfile(session, { kind, ...fields, certificate: file && readCertificateFile(file) }),
      );
  };

  member({ command: 'consumer', kind: 'consumer', what: 'a consumer', example: '--id flat-2 --certificate flat-2.crt' })
    .option('--username <name>', 'for HTTP Digest')
    .option('--password <text>', 'for HTTP Digest, at least 8 characters')
    .option(...CERTIFICATE);

  member({
    command: 'technician',
    kind: 'technician',
    what: 'a service technician',
    example: '--id kim --certificate kim.crt',
  }).requiredOption(...CERTIFICATE);

  member({
    command: 'control-box',
    kind: 'cls',
    what: 'a control box (CLS)',
    example: '--id heat-pump --consumer flat-2 --certificate box.crt',
  })
    .requiredOption('--consumer <id>', 'whose log records its channels')
    .requiredOption(...CERTIFICATE)
    .option('--address <address>', 'where the gateway can dial it');
}
