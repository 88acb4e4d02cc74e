import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { writeWhole } from '../../base/files.ts';
import { causeOf, InputError } from '../../base/rejection.ts';
import { LabDirectory } from '../../lab/directory.ts';
import { labInfo } from '../../lab/lab-info.ts';
import { exportPkcs12 } from '../../pki/pkcs12.ts';
import { DEFAULT_LAB_DIRECTORY, examples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options {
  readonly dir: string;
  readonly out?: string;
  readonly passphrase?: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

interface Login {
  readonly id: string;
  readonly role: 'consumer' | 'technician';
  readonly url: string;
  readonly username?: string;
  readonly password?: string;
  readonly cert: string;
  readonly key: string;
}

export function define(command: Command, terminal: Terminal): void {
  command
    .argument('[user]', 'a consumer\'s id or "technician"; unless given, all')
    .option('--dir <dir>', "the lab's directory", DEFAULT_LAB_DIRECTORY)
    .option('--out <file>', "write the user's certificate and key as PKCS#12, for a browser")
    .option('--passphrase <text>', 'protects that file; unless given, one is made and printed')
    .option('--force', 'replace the file if it exists')
    .option('--json', 'print one line of JSON for each user')
    .addHelpText('after', examples('smgw credentials', 'smgw credentials technician --out technician.p12'))
    .action((user: string | undefined, options: Options) => {
      const directory = LabDirectory.open(options.dir);
      const logins = chosen(loginsOf(directory), user);
      if (options.out !== undefined) return exportOne(directory, logins, options.out, options, terminal);
      if (options.passphrase !== undefined) throw new InputError('credentials.no-file', '--passphrase needs --out');
      for (const login of logins) {
        if (options.json) terminal.json(login);
        else terminal.print(describe(login));
      }
    });
}

function loginsOf(directory: LabDirectory): Login[] {
  const { endpoints, parties } = labInfo(directory);
  const logins: Login[] = parties.consumers.map((user) => ({ ...user, role: 'consumer', url: endpoints.consumer }));
  if (parties.technician)
    logins.push({ id: 'technician', role: 'technician', url: endpoints.technician, ...parties.technician });
  return logins.map((login) => ({ ...login, cert: directory.file(login.cert), key: directory.file(login.key) }));
}

function chosen(logins: readonly Login[], user: string | undefined): readonly Login[] {
  if (user === undefined) return logins;
  const login = logins.find(({ id }) => id === user.toLowerCase()) ?? logins.find(({ username }) => username === user);
  if (login) return [login];
  const known = logins.map(({ id }) => id).join(', ') || 'none';
  throw new InputError('credentials.unknown-user', `this lab has no user "${user}"; it has ${known}`);
}

function describe({ id, role, url, username, password, cert, key }: Login): string {
  const fields = Object.entries({ address: url, 'user name': username, password, certificate: cert, key });
  const lines = fields.flatMap(([name, value]) => (value === undefined ? [] : `  ${name.padEnd(12)} ${value}`));
  return [id === role ? id : `${id} (${role})`, ...lines].join('\n');
}

function exportOne(
  directory: LabDirectory,
  logins: readonly Login[],
  file: string,
  options: Options,
  terminal: Terminal,
): void {
  const [login, other] = logins;
  if (!login || other)
    throw new InputError('credentials.which-user', '--out needs one user: "smgw credentials" lists them');
  if (existsSync(file) && !options.force)
    throw new InputError('file.exists', `${file} exists; replace it with --force`);
  const { id, role, url } = login;
  const { passphrase = randomBytes(9).toString('hex') } = options;
  const archive = exportPkcs12(
    directory.credential(role === 'consumer' ? `han/consumer-${id}` : 'han/technician'),
    passphrase,
  );
  try {
    writeWhole(file, archive);
  } catch (error) {
    throw new InputError('file.unwritable', `${file} cannot be written: ${causeOf(error)}`);
  }
  if (options.json) terminal.json({ id, role, url, file, passphrase });
  else terminal.print(`Import ${file} into your browser with the passphrase ${passphrase}, then open ${url}`);
}
