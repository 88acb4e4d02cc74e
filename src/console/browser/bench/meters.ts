import type { BenchCalls } from '../contract/bench.ts';
import type { Desk } from '../desk.ts';
import { type Child, drawing, h } from '../dom.ts';
import { actionButton, actionForm, choiceField, field, textField } from '../forms.ts';
import { t } from '../language.ts';
import { MEDIA, METER_LINKS, named } from '../names.ts';
import { badge, card, columns, mono, note, row, table } from '../widgets.ts';

type Label = Omit<ReturnType<BenchCalls['bench.meters']>[number], 'display'>;

const RADIO = t(' (wireless only)', ' (nur Funk)');

const FAULTS = {
  'wrong-key': t('Uses a wrong key', 'Nutzt einen falschen Schlüssel'),
  'reversed-key': t('Has its key’s bytes reversed', 'Schlüsselbytes verkehrt herum'),
  'reversed-id': t('Has its id’s bytes reversed', 'Kennung verkehrt herum'),
  'bad-crc': t('Sends bad checksums', 'Sendet falsche Prüfsummen'),
  late: t('Is late', 'Verspätet sich'),
  lost: t('Loses frames', 'Verliert Rahmen'),
  doubled: t('Sends frames twice', 'Sendet Rahmen doppelt'),
  tampering: t('Reports tampering', 'Meldet Manipulation'),
  'fatal-error': t('Reports a fatal error', 'Meldet einen fatalen Fehler'),
  rollover: t('Its register rolls over', 'Das Register läuft über'),
  restart: t('Restarts', 'Startet neu'),
  'stuck-counter': t('Its counter is stuck', 'Der Nachrichtenzähler steht') + RADIO,
  'reset-counter': t('Its counter starts again', 'Der Nachrichtenzähler beginnt neu') + RADIO,
  'crcs-left-in': t('Leaves the link CRCs in', 'Lässt die Link-CRCs stehen') + RADIO,
  'mode-5': t('Uses mode 5, without a MAC', 'Nutzt Modus 5, ohne MAC') + RADIO,
  unencrypted: t('Does not encrypt', 'Verschlüsselt nicht') + RADIO,
  'wrong-derivation': t('Derives its keys wrongly', 'Leitet Schlüssel falsch ab') + RADIO,
  'wrong-mac-range': t('Its MAC covers the wrong bytes', 'Der MAC deckt falsche Bytes ab') + RADIO,
};

export function metersTab(desk: Desk): Child {
  const [list, select] = [h('div'), h('select', { name: 'id', required: true })];
  const showList = drawing<readonly Label[]>(list, (meters) => meterTable(desk, meters));
  const showChoices = drawing<readonly string[]>(select, (ids) =>
    ids.map((id) => h('option', { selected: id === select.value }, id)),
  );
  desk.watch(async () => {
    const meters = (await desk.call('bench.meters')).map(({ display: _, ...label }) => label);
    showList(meters);
    showChoices(meters.map(({ id }) => id));
  });
  return [
    card(t('Meters on the wall, with their labels', 'Zähler an der Wand, mit ihren Etiketten'), list),
    columns(faultCard(desk, select), newMeterCard(desk)),
  ];
}

function meterTable(desk: Desk, meters: readonly Label[]): Child {
  const actions = ({ id, link, faults }: Label): Child =>
    row(
      faults.length > 0 &&
        actionButton(desk, {
          label: t('Mend', 'Reparieren'),
          run: () =>
            desk.call('bench.mend', { id }).then(() => t('Its faults are gone.', 'Seine Fehler sind behoben.')),
        }),
      link === 'wmbus' &&
        actionButton(desk, {
          label: t('Send now', 'Jetzt senden'),
          run: () => desk.call('bench.transmit', { id }).then(() => t('It has sent a telegram.', 'Er hat gesendet.')),
        }),
      h('a', { href: `#/admin/meters/${id}`, class: 'button' }, t('Pair it…', 'Paaren …')),
    );
  return table(
    meters,
    [
      [t('Meter', 'Zähler'), ({ id, medium }) => [mono(id), note(named(MEDIA, medium))]],
      [t('Link', 'Anbindung'), ({ link, interval }) => `${METER_LINKS[link]}, ${interval}`],
      [t('Key', 'Schlüssel'), ({ key }) => mono(key)],
      [
        t('Faults', 'Fehler'),
        ({ faults }) => (faults.length > 0 ? row(faults.map((fault) => badge(fault, 'bad'))) : '–'),
      ],
      ['', actions],
    ],
    t(
      'There is no simulated meter. Put one on the wall below.',
      'Es gibt keinen simulierten Zähler. Hängen Sie unten einen auf.',
    ),
  );
}

function faultCard(desk: Desk, select: HTMLSelectElement): Child {
  const form = actionForm(desk, {
    label: t('Add the fault', 'Fehler einbauen'),
    fields: [field(t('Meter', 'Zähler'), select), choiceField('kind', t('Fault', 'Fehler'), Object.entries(FAULTS))],
    async run({ id = '', kind }) {
      await desk.call('bench.fault', { id, fault: { kind } });
      return t('It shows with the meter’s next message.', 'Er zeigt sich mit der nächsten Nachricht des Zählers.');
    },
  });
  return card(t('Make a meter misbehave', 'Einen Zähler stören'), form);
}

function newMeterCard(desk: Desk): Child {
  const form = actionForm(desk, {
    label: t('Put it up', 'Aufhängen'),
    fields: [
      textField('id', t('Meter id', 'Zählerkennung'), { required: true, value: '8EMU0100000009' }),
      choiceField('link', t('Link', 'Anbindung'), Object.entries(METER_LINKS)),
    ],
    async run(entered) {
      await desk.call('bench.attach', entered);
      return t(
        'It is up. The gateway ignores it until it is paired.',
        'Er hängt. Das Gateway ignoriert ihn, bis er gepaart ist.',
      );
    },
  });
  const about = t(
    'The first digit is the medium: 1 electricity, 6 heat, 7 gas, 8 water. The meter stays until the lab stops.',
    'Die erste Ziffer ist die Sparte: 1 Strom, 6 Wärme, 7 Gas, 8 Wasser. Der Zähler bleibt, bis das Labor endet.',
  );
  return card(t('Put up a new meter', 'Neuen Zähler aufhängen'), note(about), form);
}
