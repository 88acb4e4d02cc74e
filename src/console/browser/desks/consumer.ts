import { commandLine, type Desk } from '../desk.ts';
import { type Child, h } from '../dom.ts';
import { t } from '../language.ts';
import { named, PARTIES } from '../names.ts';
import {
  card,
  columns,
  commandBox,
  copyButton,
  heading,
  loading,
  mono,
  note,
  prose,
  row,
  table,
  waiting,
} from '../widgets.ts';

export function consumerScreen(desk: Desk): Child {
  return [
    heading(
      named(PARTIES, 'consumer'),
      t(
        'The gateway has a portal of its own in the HAN. There a consumer sees their readings, their tariffs, and who received what.',
        'Das Gateway hat ein eigenes Portal im HAN. Dort sieht ein Letztverbraucher seine Messwerte, seine Tarife und wer was erhalten hat.',
      ),
      t('Consumer, with the lab’s credentials', 'Letztverbraucher, mit Labor-Zugang'),
    ),
    loading(() => portals(desk), waiting(t('Loading…', 'Wird geladen …'))).element,
  ];
}

async function portals(desk: Desk): Promise<Child> {
  const { portal, technician, consumers } = await desk.call('site.logins');
  const secret = (text: string): Child =>
    row(
      mono(text),
      copyButton(() => text),
    );
  const link = (href: string, label: string, style: string): Child =>
    row(h('a', { href, target: '_blank', rel: 'noreferrer', class: `button ${style}` }, `${label} ↗`), mono(href));
  const warning = t(
    'Your browser will warn about the certificate. That is so with a real gateway too, which signs its HAN certificate itself. Continue, and log in with the name and password below.',
    'Ihr Browser wird vor dem Zertifikat warnen. Das ist auch bei einem echten Gateway so, das sein HAN-Zertifikat selbst signiert. Fahren Sie fort und melden Sie sich mit Name und Passwort von unten an.',
  );
  const logins = table(
    consumers,
    [
      [t('User name', 'Benutzername'), ({ username }) => secret(username)],
      [t('Password', 'Passwort'), ({ password }) => secret(password)],
    ],
    t('The site has no consumer.', 'Die Anlage hat keinen Letztverbraucher.'),
  );
  const lockout = t(
    'These are the passwords that the lab was made with. Several wrong ones in a row block the portal for five minutes.',
    'Mit diesen Passwörtern wurde das Labor angelegt. Mehrere falsche hintereinander sperren das Portal für fünf Minuten.',
  );
  const service = t(
    'The technician’s pages show the status and the system log, and no readings. They need a client certificate: export it with this command, and import the file into your browser.',
    'Die Seiten des Servicetechnikers zeigen Status und System-Log, aber keine Messwerte. Sie verlangen ein Client-Zertifikat: Exportieren Sie es mit diesem Befehl und importieren Sie die Datei in Ihren Browser.',
  );
  return columns(
    card(
      t('Consumer portal', 'Verbraucherportal'),
      prose(warning),
      link(portal, t('Open the portal', 'Portal öffnen'), 'primary'),
      logins,
      note(lockout),
      commandBox(commandLine(desk, ['credentials'])),
    ),
    technician &&
      card(
        t('Service interface', 'Serviceschnittstelle'),
        prose(service),
        commandBox(commandLine(desk, ['credentials', 'technician', '--out', 'technician.p12'])),
        link(technician, t('Open the service pages', 'Serviceseiten öffnen'), ''),
      ),
  );
}
