import { Argument, type Command } from 'commander';
import { parse, stringify } from 'yaml';
import { InputError } from '../../base/rejection.ts';
import { readCrl } from '../../pki/crl.ts';
import { deleteProfile, listProfiles, readProfile } from '../../protocol/management/profiles.ts';
import { describeProfile, PROFILE_KINDS, type ProfileKind, type ProfileName } from '../../protocol/profiles/profile.ts';
import { installProfile } from '../admin-changes.ts';
import { readCertificateFile, readCrlFile } from '../admin-files.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples } from '../options.ts';

const SETTINGS: ProfileName = { kind: 'settings', id: 'gateway' };

export function define(admin: Command, session: AdminSession): void {
  defineProfile(admin, session);

  admin
    .command('settings')
    .description("show the gateway's settings, or change some: wake-up, lockout threshold, log retention, …")
    .argument('[field=value...]')
    .addHelpText('after', examples('smgw admin settings', 'smgw admin settings lockoutThreshold=3 systemLogDays=90'))
    .action((assignments: string[]) =>
      assignments.length > 0 ? setFields(session, SETTINGS, assignments) : showProfile(session, SETTINGS),
    );

  admin
    .command('crl')
    .description("install a certificate revocation list in place of its issuer's last one")
    .argument('<file>', 'PEM or DER')
    .addHelpText('after', examples('smgw admin crl sub-ca.crl'))
    .action((file: string) => {
      const crl = readCrlFile(file);
      const id = readCrl(crl)
        .issuerName.replace(/[^a-z0-9]+/gi, '-')
        .replace(/^-/, '')
        .slice(0, 63);
      return installProfile(session, { kind: 'crl', id, crl });
    });
}

function defineProfile(admin: Command, session: AdminSession): void {
  const profile = admin
    .command('profile')
    .alias('profiles')
    .description('list, show, change and delete installed profiles')
    .addHelpText('after', examples('smgw admin profile list', 'smgw admin profile show emt supplier'));
  const named = (name: string): Command =>
    profile.command(name).addArgument(new Argument('<kind>').choices(PROFILE_KINDS)).argument('<id>');

  profile
    .command('list', { isDefault: true })
    .description('list them')
    .addArgument(new Argument('[kind]').choices(PROFILE_KINDS))
    .addHelpText('after', examples('smgw admin profile list meter'))
    .action(async (kind?: ProfileKind) => {
      session.list(
        (await session.call(listProfiles, { kind })).profiles,
        { KIND: (found) => found.kind, ID: ({ id }) => id, NAME: ({ name }) => name ?? '' },
        'There are none.',
      );
    });

  named('show')
    .description('print one as YAML, without its key or password')
    .addHelpText('after', examples('smgw admin profile show meter 7ELS3312345678'))
    .action((kind: ProfileKind, id: string) => showProfile(session, { kind, id }));

  named('set')
    .description(
      'change some fields of one; a key or password must be given again, and a certificate is named by its file',
    )
    .argument('<field=value...>')
    .addHelpText(
      'after',
      examples('smgw admin profile set administrator gwa management=127.0.0.1:7301 channel.retries=3'),
    )
    .action((kind: ProfileKind, id: string, assignments: string[]) => setFields(session, { kind, id }, assignments));

  named('delete')
    .alias('remove')
    .description('remove one that no other needs')
    .addHelpText('after', examples('smgw admin profile delete evaluation night-rate'))
    .action(async (kind: ProfileKind, id: string) => {
      await session.call(deleteProfile, { kind, id });
      session.show(
        { ok: true, changes: [{ kind, id, change: 'removed' }] },
        `removed   ${describeProfile({ kind, id })}`,
      );
    });
}

async function showProfile(session: AdminSession, name: ProfileName): Promise<void> {
  const { profile } = await session.call(readProfile, name);
  session.show(profile, ...stringify(profile).trimEnd().split('\n'));
}

async function setFields(session: AdminSession, name: ProfileName, assignments: readonly string[]): Promise<void> {
  let fields: Record<string, unknown> = (await session.call(readProfile, name)).profile;
  for (const assignment of assignments) {
    const [, path, text = ''] = /^([a-z]\w*(?:\.[a-z]\w*)*)=(.*)$/is.exec(assignment) ?? [];
    if (path === undefined || path === 'kind' || path === 'id') {
      throw new InputError('admin.assignment', 'write each change like channel.retries=3; kind and id cannot change');
    }
    fields = withField(fields, path.split('.'), valueFor(path, text));
  }
  if (name.kind === 'meter' && fields.key === undefined) {
    throw new InputError('admin.assignment', "the gateway never shows a meter's key, so give it again with key=HEX");
  }
  await installProfile(session, fields);
}

function valueFor(path: string, text: string): unknown {
  if (/^(key|password|username|name)$/.test(path)) return text;
  if (text === '' || text.includes('-----BEGIN')) return readValue(text);
  if (/^certificate(s\.\w+)?$/.test(path)) return readCertificateFile(text);
  return /^(addresses|wanPeerAddresses|hanDialects)$/.test(path) && !text.startsWith('[')
    ? text.split(',')
    : readValue(text);
}

/** Numbers, booleans and lists as in YAML; nothing at all gives a field its default. */
function readValue(text: string): unknown {
  if (text === '') return undefined;
  try {
    return /^(true|false|-?\d{1,15}|\[.*\])$/.test(text) ? parse(text) : text;
  } catch {
    return text;
  }
}

function withField(object: unknown, [name = '', ...rest]: readonly string[], value: unknown): Record<string, unknown> {
  const fields: Record<string, unknown> = typeof object === 'object' ? { ...object } : {};
  return { ...fields, [name]: rest.length > 0 ? withField(fields[name], rest, value) : value };
}
