import type { BenchCalls } from '../contract/bench.ts';
import type { Desk } from '../desk.ts';
import { type Child, drawing, h } from '../dom.ts';
import { actionButton, actionForm, choiceField, textField } from '../forms.ts';
import { t } from '../language.ts';
import { named, TRAFFIC } from '../names.ts';
import { badge, card, note, row, table } from '../widgets.ts';

const OPERATORS = {
  drop: t('Drop', 'Verwerfen'),
  delay: t('Delay', 'Verzögern'),
  duplicate: t('Duplicate', 'Verdoppeln'),
  reorder: t('Reorder', 'Vertauschen'),
  alter: t('Flip a bit', 'Bit kippen'),
  replay: t('Replay later', 'Später wiederholen'),
};

const DIRECTIONS = {
  both: t('Both ways', 'Beide Richtungen'),
  in: t('Towards the gateway', 'Zum Gateway'),
  out: t('From the gateway', 'Vom Gateway'),
};

export function linksTab(desk: Desk): Child {
  const list = h('div');
  const calm = actionButton(desk, {
    label: t('End them all', 'Alle beenden'),
    run: () => desk.call('bench.calm').then(() => t('The links are calm.', 'Die Leitungen sind ungestört.')),
  });
  const show = drawing<ReturnType<BenchCalls['bench.disturbances']>>(list, (disturbances) => [
    table(
      disturbances,
      [
        [t('Link', 'Leitung'), ({ link }) => `${named(TRAFFIC, link)} (${link})`],
        [t('What happens', 'Was geschieht'), ({ operator }) => badge(named(OPERATORS, operator), 'bad')],
        [t('Direction', 'Richtung'), ({ direction }) => named(DIRECTIONS, direction)],
        [t('Share', 'Anteil'), ({ rate }) => `${Math.round(rate * 100)} %`],
      ],
      t('No link is disturbed.', 'Keine Leitung ist gestört.'),
    ),
    disturbances.length > 0 && row(calm),
  ]);
  desk.watch(async () => show(await desk.call('bench.disturbances')));
  const form = actionForm(desk, {
    label: t('Disturb', 'Stören'),
    fields: [
      choiceField(
        'link',
        t('Link', 'Leitung'),
        Object.entries(TRAFFIC).map(([link, name]) => [link, `${name} (${link})`]),
      ),
      choiceField('operator', t('What happens', 'Was geschieht'), Object.entries(OPERATORS)),
      choiceField('direction', t('Direction', 'Richtung'), Object.entries(DIRECTIONS)),
      textField('percent', t('Per cent of messages', 'Prozent der Nachrichten'), {
        type: 'number',
        value: '100',
        required: true,
      }),
      textField('delay', t('Delay, if it takes one', 'Verzögerung, falls nötig'), { value: '1s' }),
    ],
    async run({ percent, ...entered }) {
      await desk.call('bench.disturb', { ...entered, rate: Number(percent) / 100 });
      return t('It acts on the next messages.', 'Es wirkt ab der nächsten Nachricht.');
    },
  });
  const about = t(
    'Play a bad line, or someone in the middle who has no keys. A site file does the same under “links”.',
    'Spielen Sie eine schlechte Leitung oder einen Dritten ohne Schlüssel. Eine Anlagendatei kann dasselbe unter „links“.',
  );
  return [
    card(t('Disturb a link', 'Eine Leitung stören'), note(about), form),
    card(t('Disturbances', 'Störungen'), list),
  ];
}
