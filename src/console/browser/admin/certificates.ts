import type { CertificateView } from '../contract/admin.ts';
import { commandLine, type Desk } from '../desk.ts';
import { type Child, h } from '../dom.ts';
import { actionForm, tickField } from '../forms.ts';
import { dateOf, t } from '../language.ts';
import { named, PARTIES } from '../names.ts';
import { badge, card, commandBox, loading, mono, note, table } from '../widgets.ts';

const DAY = 86_400_000;
const WARNING_DAYS = 90;

const PURPOSES = {
  tls: t('TLS in the WAN', 'TLS im WAN'),
  sig: t('Signature', 'Signatur'),
  enc: t('Encryption', 'Verschlüsselung'),
  han: t('TLS in the HAN', 'TLS im HAN'),
};

export function certificatesTab(desk: Desk): Child {
  const certificates = loading(async () =>
    table(
      await desk.call('admin.certificates'),
      [
        [t('Holder', 'Inhaber'), ({ role, holder }) => [`${named(PARTIES, role)} `, mono(holder)]],
        [t('Purpose', 'Zweck'), ({ purpose }) => named(PURPOSES, purpose)],
        ['Subject', ({ subject }) => mono(subject)],
        [t('Valid until', 'Gültig bis'), ({ notAfter }) => h('time', {}, dateOf(notAfter))],
        [t('Left', 'Restlaufzeit'), (certificate) => lifeLeft(certificate, desk.snapshot.now)],
      ],
      t('There are none.', 'Es gibt keine.'),
    ),
  );
  const about = t(
    'The gateway makes new keys in its security module, the lab’s sub-CA certifies them, and the administrator installs the certificates. Renew in time: with an expired TLS certificate the gateway cannot call anyone.',
    'Das Gateway erzeugt neue Schlüssel im Sicherheitsmodul, die Sub-CA des Labors zertifiziert sie, und der Administrator spielt die Zertifikate ein. Erneuern Sie rechtzeitig: Mit abgelaufenem TLS-Zertifikat erreicht das Gateway niemanden mehr.',
  );
  const form = actionForm(desk, {
    label: t('Renew', 'Erneuern'),
    fields: Object.entries(PURPOSES).map(([purpose, label]) => tickField(purpose, label, purpose !== 'han')),
    commands: (entered) => [['admin', 'certificates', 'renew', '--keys', ...Object.keys(entered)]],
    async run(entered) {
      await desk.call('admin.renew', { purposes: Object.keys(entered) });
      await certificates.reload();
      return t('The new keys are in use.', 'Die neuen Schlüssel sind in Gebrauch.');
    },
  });
  const command = commandBox(commandLine(desk, ['admin', 'certificates', 'list']));
  return [
    card(t('Certificates in the gateway', 'Zertifikate im Gateway'), certificates.element, command),
    card(t('Renew the gateway’s own', 'Die eigenen des Gateways erneuern'), note(about), form),
  ];
}

function lifeLeft({ notBefore, notAfter }: CertificateView, now: number): Child {
  if (notAfter < now) return badge(t('expired', 'abgelaufen'), 'bad');
  const days = Math.floor((notAfter - now) / DAY);
  const text = `${days} ${t('days', 'Tage')}`;
  const bar = h('progress', { value: notAfter - now, max: notAfter - notBefore, 'aria-hidden': 'true' });
  return [bar, ' ', badge(text, days < WARNING_DAYS ? 'warn' : 'plain')];
}
