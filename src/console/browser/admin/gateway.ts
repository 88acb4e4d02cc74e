import { commandLine, type Desk } from '../desk.ts';
import { type Child, fill, h } from '../dom.ts';
import { actionButton } from '../forms.ts';
import { momentOf, t } from '../language.ts';
import { STATES } from '../names.ts';
import { badge, card, columns, commandBox, facts, loading, mono, note, row, table } from '../widgets.ts';

export function gatewayTab(desk: Desk): Child {
  return columns(statusCard(desk), channelCard(desk));
}

function statusCard(desk: Desk): Child {
  const checks = h('div');
  const status = loading(async () => {
    const { state, causes, firmware, time, timeValid } = await desk.call('admin.status');
    return facts([
      ['Gateway', mono(desk.snapshot.gatewayId)],
      [t('State', 'Zustand'), [badge(...STATES[state]), ` ${causes.join(', ')}`]],
      ['Firmware', firmware],
      [t('Its time', 'Seine Zeit'), [`${momentOf(time)} `, !timeValid && badge(t('not valid', 'ungültig'), 'bad')]],
    ]);
  });
  const wake = actionButton(desk, {
    label: t('Wake up and ask again', 'Wecken und neu fragen'),
    style: 'primary',
    command: ['admin', 'wake'],
    async run() {
      const { wasOpen } = await desk.call('admin.wake');
      await status.reload();
      if (wasOpen) return t('The channel was still open, so no wake-up was needed.', 'Der Kanal war noch offen.');
      return t('The gateway took the wake-up and called back.', 'Das Gateway hat nach dem Wake-up zurückgerufen.');
    },
  });
  const test = actionButton(desk, {
    label: t('Run the self-test', 'Selbsttest starten'),
    command: ['admin', 'self-test'],
    async run() {
      const result = await desk.call('admin.self-test');
      const verdict = (passed: boolean): Child =>
        passed ? badge(t('passed', 'bestanden'), 'good') : badge(t('failed', 'fehlgeschlagen'), 'bad');
      fill(
        checks,
        facts(result.checks.map(({ name, passed, detail = '' }) => [name, [verdict(passed), ` ${detail}`]])),
      );
      await status.reload();
      return t('The self-test has ended.', 'Der Selbsttest ist beendet.');
    },
  });
  const restart = actionButton(desk, {
    label: t('Restart', 'Neu starten'),
    command: ['admin', 'restart'],
    run: () => desk.call('admin.restart').then(() => t('The gateway is restarting.', 'Das Gateway startet neu.')),
  });
  const command = commandBox(commandLine(desk, ['admin', 'status']));
  return card('Status', status.element, row(wake, test, restart), checks, command);
}

function channelCard(desk: Desk): Child {
  const change = (verb: 'open' | 'close', profile: string): Child =>
    actionButton(desk, {
      label: verb === 'open' ? t('Open', 'Öffnen') : t('Close', 'Schließen'),
      command: ['admin', 'channel', verb, profile],
      async run() {
        await desk.call(`admin.${verb}-channel`, { profile });
        await channels.reload();
        return verb === 'open' ? t('It is open.', 'Er ist offen.') : t('It was closed.', 'Er wurde geschlossen.');
      },
    });
  const channels = loading(async () => {
    const proxies = await desk.call('admin.profiles-of', { kind: 'proxy' });
    const { channels: open } = await desk.call('admin.channels');
    const isOpen = (id: unknown): boolean => open.some(({ profile }) => profile === id);
    const state = (id: unknown): Child => (isOpen(id) ? badge(t('open', 'offen'), 'good') : badge(t('closed', 'zu')));
    return table(
      proxies,
      [
        [t('Profile', 'Profil'), ({ id, cls, emt, scenario }) => [mono(`${id}`), note(`${cls} ↔ ${emt}, ${scenario}`)]],
        [t('State', 'Zustand'), ({ id }) => state(id)],
        [
          '',
          ({ id, scenario }) => (isOpen(id) || scenario === 'HKS4') && change(isOpen(id) ? 'close' : 'open', `${id}`),
        ],
      ],
      t('No proxy profile is installed.', 'Es ist kein Proxy-Profil installiert.'),
    );
  });
  const about = t(
    'A proxy profile allows one control box to talk to one market participant. In HKS3 the box opens the channel, and in HKS4 the administrator.',
    'Ein Proxy-Profil erlaubt einer Steuerbox, mit einem Marktteilnehmer zu sprechen. In HKS3 öffnet die Box den Kanal, in HKS4 der Administrator.',
  );
  const command = commandBox(commandLine(desk, ['admin', 'channel', 'list']));
  return card(t('Control channels', 'Steuerkanäle'), note(about), channels.element, command);
}
