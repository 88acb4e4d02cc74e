import { commandLine, type Desk } from '../desk.ts';
import { type Child, h } from '../dom.ts';
import { actionButton, actionForm, changesText, choiceField, flags, textField } from '../forms.ts';
import { t } from '../language.ts';
import { METER_LINKS, named } from '../names.ts';
import { badge, card, commandBox, loading, mono, note, row, table } from '../widgets.ts';

const BUS_STATES = {
  connected: t('connected', 'verbunden'),
  failing: t('failing', 'gestört'),
  waiting: t('waiting', 'wartet'),
};

export function metersTab(desk: Desk): Child {
  const meters = loading(() => pairedMeters(desk, () => meters.reload()));
  const about = t(
    'Pairing gives the gateway a meter’s id and key. The key can never be read back. If nothing evaluates the meter yet, its readings go to the market participant. ',
    'Beim Paaren erhält das Gateway Kennung und Schlüssel eines Zählers. Der Schlüssel lässt sich nie wieder auslesen. Wertet noch nichts den Zähler aus, gehen seine Werte an den Marktteilnehmer. ',
  );
  const labels = h(
    'a',
    { href: '#/bench/meters' },
    t('Ids and keys are on the bench.', 'Kennungen und Schlüssel stehen am Prüfstand.'),
  );
  return [
    card(
      t('Paired meters', 'Gepaarte Zähler'),
      meters.element,
      commandBox(commandLine(desk, ['admin', 'meter', 'list'])),
    ),
    card(
      t('Pair a meter', 'Zähler paaren'),
      note(about, labels),
      loading(() => pairingForm(desk, meters.reload)).element,
    ),
  ];
}

async function pairingForm(desk: Desk, changed: () => Promise<void>): Promise<Child> {
  const consumers = await desk.call('admin.profiles-of', { kind: 'consumer' });
  // The bench's "Pair it" link names a meter whose label is to be copied.
  const label = desk.path[1] ? (await desk.call('bench.meters')).find(({ id }) => id === desk.path[1]) : undefined;
  const owners = [...consumers.map(({ id }) => [`${id}`, `${id}`] as const), ['', t('nobody', 'niemand')] as const];
  return actionForm(desk, {
    label: t('Pair', 'Paaren'),
    fields: [
      textField('id', t('Meter id', 'Zählerkennung'), { required: true, example: '7ELS3312345678', value: label?.id }),
      choiceField('link', t('Link', 'Anbindung'), Object.entries(METER_LINKS), label?.link),
      choiceField('consumer', t('Consumer', 'Letztverbraucher'), owners),
      textField('interval', t('Interval', 'Intervall'), { value: label?.interval ?? '15m' }),
      textField('key', t('Key (32 hex digits)', 'Schlüssel (32 Hex-Ziffern)'), {
        required: true,
        value: label?.key,
        wide: true,
      }),
    ],
    commands: (entered) => [['admin', 'meter', 'add', ...flags({ id: 'ID', key: 'KEY', ...entered })]],
    async run(entered) {
      const changes = await desk.call('admin.pair', { kind: 'meter', ...entered });
      await changed();
      return changesText(changes);
    },
  });
}

async function pairedMeters(desk: Desk, changed: () => Promise<void>): Promise<Child> {
  const meters = await desk.call('admin.profiles-of', { kind: 'meter' });
  const bus = await desk.call('admin.bus').catch(() => undefined);
  const state = (id: unknown): Child => {
    const found = bus?.meters.find(({ meterId }) => meterId === id);
    if (!found) return '–';
    return [
      badge(named(BUS_STATES, found.state), found.state === 'connected' ? 'good' : 'warn'),
      ` ${found.cause ?? ''}`,
    ];
  };
  const remove = (id: string): Child =>
    actionButton(desk, {
      label: t('Remove', 'Entfernen'),
      style: 'danger',
      command: ['admin', 'meter', 'remove', '--id', id],
      question: t(`Remove meter ${id} and its key?`, `Zähler ${id} samt Schlüssel entfernen?`),
      run: () => desk.call('admin.unpair', { id }).then((changes) => changed().then(() => changesText(changes))),
    });
  const strangers = bus?.meters.filter(({ state }) => state === 'unknown') ?? [];
  const paired = table(
    meters,
    [
      [t('Meter', 'Zähler'), ({ id }) => mono(`${id}`)],
      [t('Link', 'Anbindung'), ({ link, interval }) => `${named(METER_LINKS, `${link}`)}, ${interval}`],
      [t('Consumer', 'Letztverbraucher'), ({ consumer }) => `${consumer ?? '–'}`],
      [t('On the bus', 'Am Bus'), ({ id }) => state(id)],
      ['', ({ id, link }) => row(link === 'hdlc' && wiredActions(desk, `${id}`), remove(`${id}`))],
    ],
    t('No meter is paired yet.', 'Noch ist kein Zähler gepaart.'),
  );
  const found = t('On the wired bus, and not paired: ', 'Am Zählerbus, aber nicht gepaart: ');
  return [paired, strangers.map(({ meterId }) => h('p', { class: 'outcome warn' }, found, mono(meterId)))];
}

function wiredActions(desk: Desk, meterId: string): Child {
  const read = t('Read. The values stay in the gateway.', 'Gelesen. Die Werte bleiben im Gateway.');
  const cleared = t('The marks of tampering are cleared.', 'Die Manipulationsmerker sind gelöscht.');
  const renewed = t('It has a new key and certificate.', 'Er hat einen neuen Schlüssel samt Zertifikat.');
  const actions = [
    ['admin.read-meter', 'read', t('Read now', 'Jetzt lesen'), read],
    ['admin.clear-tampering', 'clear-tampering', t('Clear tampering', 'Manipulation quittieren'), cleared],
    ['admin.renew-pairing', 'renew-pairing', t('Renew key', 'Schlüssel erneuern'), renewed],
  ] as const;
  return actions.map(([call, verb, label, said]) =>
    actionButton(desk, {
      label,
      command: ['admin', 'bus', verb, meterId],
      run: () => desk.call(call, { meterId }).then(() => said),
    }),
  );
}
