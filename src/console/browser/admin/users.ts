import { Refused } from '../api.ts';
import type { Desk } from '../desk.ts';
import { type Child, h } from '../dom.ts';
import { actionButton, actionForm, branching, changesText, choiceField, field, flags, textField } from '../forms.ts';
import { t } from '../language.ts';
import { named, PARTIES } from '../names.ts';
import { card, loading, mono, note, table } from '../widgets.ts';

/** The kinds of profile that let someone in from the HAN, with their commands. */
const COMMANDS = { consumer: 'consumer', technician: 'technician', cls: 'control-box' };
const LARGEST_CERTIFICATE_FILE = 1 << 18;

export function usersTab(desk: Desk): Child {
  const users = loading(() => userTable(desk, () => users.reload()));
  const about = t(
    'A consumer logs in with a password or a certificate. A technician and a control box need a certificate. An id that exists is replaced.',
    'Ein Letztverbraucher meldet sich mit Passwort oder Zertifikat an. Servicetechniker und Steuerbox brauchen ein Zertifikat. Eine vorhandene Kennung wird ersetzt.',
  );
  return [
    card(t('Who may come in from the HAN', 'Wer aus dem HAN zugreifen darf'), users.element),
    card(t('Add a user', 'Nutzer anlegen'), note(about), userForm(desk, users.reload)),
  ];
}

async function userTable(desk: Desk, changed: () => Promise<void>): Promise<Child> {
  const users = [];
  for (const kind of Object.keys(COMMANDS)) users.push(...(await desk.call('admin.profiles-of', { kind })));
  const remove = (kind: string, id: string): Child =>
    actionButton(desk, {
      label: t('Remove', 'Entfernen'),
      style: 'danger',
      command: ['admin', named(COMMANDS, kind), 'remove', '--id', id],
      question: t(`Remove ${id}?`, `${id} entfernen?`),
      run: () => desk.call('admin.delete', { kind, id }).then(() => changed().then(() => t('Removed.', 'Entfernt.'))),
    });
  const logins = ({ username, certificate }: Readonly<Record<string, unknown>>): string =>
    [username && `${t('password', 'Passwort')} (${username})`, certificate && t('certificate', 'Zertifikat')]
      .filter(Boolean)
      .join(', ');
  return table(
    users,
    [
      [t('Id', 'Kennung'), ({ id, name }) => [mono(`${id}`), ` ${name ?? ''}`]],
      [t('Role', 'Rolle'), ({ kind }) => named(PARTIES, `${kind}`)],
      [t('Logs in with', 'Anmeldung mit'), logins],
      ['', ({ kind, id }) => remove(`${kind}`, `${id}`)],
    ],
    t('Nobody may log in yet.', 'Noch darf sich niemand anmelden.'),
  );
}

function userForm(desk: Desk, changed: () => Promise<void>): Child {
  const file = h('input', { type: 'file', name: 'certificate', accept: '.crt,.pem,.cer,.der' });
  const roles = Object.keys(COMMANDS).map((kind) => [kind, named(PARTIES, kind)] as const);
  const common = [
    textField('id', t('Id', 'Kennung'), { required: true, example: 'flat-2' }),
    textField('name', 'Name'),
  ];
  const login = [
    textField('username', t('User name', 'Benutzername')),
    textField('password', t('Password', 'Passwort'), { example: t('8 or more characters', 'ab 8 Zeichen') }),
  ];
  const owner = textField('consumer', t('Its consumer', 'Ihr Letztverbraucher'), { required: true });
  const branches = { consumer: [...common, ...login], technician: common, cls: [...common, owner] };
  return actionForm(desk, {
    label: t('Add', 'Anlegen'),
    fields: [
      branching(choiceField('kind', t('Role', 'Rolle'), roles), branches),
      field(t('Certificate', 'Zertifikat'), file),
    ],
    commands: ({ kind = '', ...entered }) => [
      ['admin', named(COMMANDS, kind), 'add', ...flags({ id: 'ID', ...entered })],
    ],
    async run(entered) {
      const [chosen] = file.files ?? [];
      const certificate = chosen && (await certificateIn(chosen));
      const changes = await desk.call('admin.install', { ...entered, certificate });
      await changed();
      return changesText(changes);
    },
  });
}

/** From DER, or from PEM in any encoding. A private key in the same file stays in the browser. */
async function certificateIn(file: File): Promise<string> {
  const bytes = new Uint8Array(await file.slice(0, LARGEST_CERTIFICATE_FILE).arrayBuffer());
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
  // A certificate is a sequence that starts with one; a key starts with a number.
  const isDer = bytes[0] === 0x30 && bytes[1] === 0x82 && bytes[4] === 0x30;
  if (isDer) return `-----BEGIN CERTIFICATE-----\n${btoa(text)}\n-----END CERTIFICATE-----`;
  const block = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/.exec(text.replaceAll('\0', ''))?.[0];
  if (block) return block;
  const message = t(`${file.name} holds no certificate.`, `${file.name} enthält kein Zertifikat.`);
  throw new Refused({ code: 'file.no-pem', message });
}
