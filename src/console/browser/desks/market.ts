import type { ReportView, SeriesName } from '../contract/market.ts';
import { commandLine, type Desk } from '../desk.ts';
import { type Child, drawing, h } from '../dom.ts';
import { actionButton, actionForm, choiceField, field, textField, tickField } from '../forms.ts';
import { momentOf, t } from '../language.ts';
import { named, PARTIES } from '../names.ts';
import { card, columns, commandBox, empty, heading, loading, mono, note, row, table } from '../widgets.ts';
import { amountsOf } from './amounts.ts';
import { Chart } from './chart.ts';
import { vacancy } from './tabs.ts';

const REPORTS_SHOWN = 12;
/** Units of registers that only count upwards. */
const CUMULATIVE = /^(Wh|m3|m³|J)$/;

const QUANTITIES: readonly (readonly [RegExp, string])[] = [
  [/^1-\d+:1\.8\.0/, t('Electricity drawn', 'Strombezug')],
  [/^1-\d+:2\.8\.0/, t('Electricity fed in', 'Einspeisung')],
  [/^1-\d+:[12]\.8\./, t('Tariff stage', 'Tarifstufe')],
  [/^6-/, t('Heat', 'Wärme')],
  [/^7-/, 'Gas'],
  [/^[89]-/, t('Water', 'Wasser')],
];

export function marketScreen(desk: Desk): Child {
  return [
    heading(
      named(PARTIES, 'emt'),
      t(
        'What arrived at the supplier or grid operator, after its signature was verified and its envelope opened.',
        'Was beim Lieferanten oder Netzbetreiber ankam, nach Prüfung der Signatur und Entschlüsselung.',
      ),
      t('Market participant (EMT)', 'Externer Marktteilnehmer (EMT)'),
    ),
    vacancy(desk, 'emt') || [
      inbox(desk),
      columns(
        card(t('Read on demand', 'Abruf bei Bedarf'), loading(() => demandForm(desk)).element),
        controlCard(desk),
      ),
    ],
  ];
}

function inbox(desk: Desk): Child {
  const chart = new Chart(desk.left);
  const select = h('select');
  const perInterval = tickField(
    'amounts',
    t('Per interval, not the meter reading', 'Je Intervall statt Zählerstand'),
    true,
  );
  const none = t(
    'No report has arrived yet. Most profiles send once a day: jump ahead by a day.',
    'Noch ist nichts eingetroffen. Die meisten Profile senden täglich: Spulen Sie einen Tag vor.',
  );
  const [nothing, reports] = [empty(none), h('div')];
  let all: readonly SeriesName[] = [];
  const redraw = async (): Promise<void> => {
    const series = all.find(({ key }) => key === select.value);
    if (!series) return;
    const { times, values } = await desk.call('emt.series', { key: series.key });
    if (desk.left.aborted) return;
    perInterval.hidden = !CUMULATIVE.test(series.unit) || values.length < 2;
    const amounts = !perInterval.hidden && perInterval.querySelector('input')?.checked === true;
    const points = amounts ? amountsOf(times, values) : { times, values };
    chart.draw({ label: labelOf(series), unit: series.unit, amounts, ...points });
  };
  const oninput = (): unknown => redraw().catch(desk.refresh);
  const choices = h('div', { class: 'filters', oninput }, field(t('Series', 'Reihe'), select), perInterval);
  const figure = h('div', { hidden: true }, choices, chart.element);
  const showOptions = drawing<readonly SeriesName[]>(select, (series) => {
    return series.map((one) => h('option', { value: one.key, selected: one.key === select.value }, labelOf(one)));
  });
  const showReports = drawing<readonly ReportView[]>(reports, reportTable);
  let seen: number | undefined;
  desk.watch(async (snapshot) => {
    if (snapshot.reports === seen) return;
    const received = await desk.call('emt.inbox');
    seen = snapshot.reports;
    all = received.series;
    showOptions(all);
    showReports(received.reports.slice(0, REPORTS_SHOWN));
    [nothing.hidden, figure.hidden] = [all.length > 0, all.length === 0];
    await redraw();
  });
  const command = commandBox(commandLine(desk, ['emt', 'inbox', '--last', String(REPORTS_SHOWN)]));
  return [
    card(t('Readings', 'Messwerte'), nothing, figure),
    card(t('Latest reports', 'Letzte Sendungen'), reports, command),
  ];
}

function labelOf({ profile, owner, obis }: SeriesName): string {
  const quantity = QUANTITIES.find(([pattern]) => pattern.test(obis))?.[1];
  return [quantity, obis.replace('*255', ''), owner !== profile && owner, profile].filter(Boolean).join(' · ');
}

function reportTable(reports: readonly ReportView[]): Child {
  return table(
    reports,
    [
      [t('Profile', 'Profil'), ({ profile, taf }) => `${profile} (TAF ${taf})`],
      [t('Sender', 'Absender'), ({ sender }) => mono(sender)],
      [t('From', 'Von'), ({ from }) => momentOf(from)],
      [t('To', 'Bis'), ({ to }) => momentOf(to)],
      [t('Values', 'Werte'), ({ values }) => String(values)],
    ],
    t('The inbox is empty.', 'Der Eingang ist leer.'),
  );
}

async function demandForm(desk: Desk): Promise<Child> {
  const about = t(
    'A market participant cannot call a gateway. It asks the administrator, who has the gateway send the current values of a profile.',
    'Ein Marktteilnehmer kann kein Gateway anrufen. Er bittet den Administrator, und der lässt das Gateway die aktuellen Werte eines Profils senden.',
  );
  const known = (await desk.call('emt.inbox')).reports[0]?.profile;
  const form = actionForm(desk, {
    label: t('Request', 'Anfordern'),
    fields: textField('profile', t('Evaluation profile', 'Auswertungsprofil'), {
      required: true,
      value: known,
    }),
    commands: ({ profile = 'PROFILE' }) => [['emt', 'read', profile]],
    async run({ profile = '' }) {
      const { values } = await desk.call('emt.read', { profile });
      return t(`A report has arrived. Values: ${values}.`, `Eine Sendung ist eingetroffen. Werte: ${values}.`);
    },
  });
  return [note(about), form];
}

function controlCard(desk: Desk): Child {
  const title = t('Control', 'Steuern');
  if (!desk.snapshot.han.includes('cls'))
    return card(title, empty(t('This site has no control box.', 'Diese Anlage hat keine Steuerbox.')));
  const order = async (given: Readonly<Record<string, unknown>>): Promise<string> => {
    const { connected, importLimit, exportLimit } = await desk.call('emt.order', given);
    return [
      t('The box has acknowledged.', 'Die Box hat quittiert.'),
      connected
        ? t('The supply is connected.', 'Die Versorgung ist an.')
        : t('The supply is cut.', 'Die Versorgung ist aus.'),
      importLimit !== undefined && `${t('Import', 'Bezug')} ≤ ${importLimit} W.`,
      exportLimit !== undefined && `${t('Export', 'Einspeisung')} ≤ ${exportLimit} W.`,
    ]
      .filter(Boolean)
      .join(' ');
  };
  const form = actionForm(desk, {
    label: t('Set the limit', 'Begrenzen'),
    fields: [
      choiceField(
        'direction',
        t('Direction', 'Richtung'),
        Object.entries({ import: t('Import', 'Bezug'), export: t('Export', 'Einspeisung') }),
      ),
      textField('watts', t('Watts (empty lifts the limit)', 'Watt (leer hebt auf)'), { type: 'number', value: '4200' }),
    ],
    commands: ({ direction, watts }) => [
      ['emt', 'limit', watts ? `${watts}W` : 'off', ...(direction === 'export' ? ['--export'] : [])],
    ],
    run: ({ direction, watts }) => order({ action: 'limit', direction, watts: watts && Number(watts) }),
  });
  const switches = Object.entries({
    disconnect: t('Disconnect', 'Abschalten'),
    reconnect: t('Reconnect', 'Zuschalten'),
  }).map(([action, label]) => actionButton(desk, { label, command: ['emt', action], run: () => order({ action }) }));
  const about = t(
    'Signed orders reach the control box through the gateway’s channel. The meter shows their effect.',
    'Signierte Befehle erreichen die Steuerbox durch den Kanal des Gateways. Der Zähler zeigt die Wirkung.',
  );
  return card(title, note(about), form, row(switches));
}
