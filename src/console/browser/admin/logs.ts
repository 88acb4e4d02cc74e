import { commandLine, type Desk } from '../desk.ts';
import { type Child, h } from '../dom.ts';
import { choiceField, enteredIn, filters, textField, tickField } from '../forms.ts';
import { t } from '../language.ts';
import { card, commandBox, loading, logTable, note, waiting } from '../widgets.ts';

const TYPING_PAUSE = 300;

const LOGS = {
  system: t('System log', 'System-Log'),
  calibration: t('Calibration log', 'Eich-Log'),
  consumer: t('Consumer log (forbidden)', 'Letztverbraucher-Log (verboten)'),
};

const SPANS = [
  ['1h', t('Last hour', 'Letzte Stunde')],
  ['1d', t('Last day', 'Letzter Tag')],
  ['7d', t('Last week', 'Letzte Woche')],
  ['', t('Everything', 'Alles')],
] as const;

const LEVELS = {
  info: t('All', 'Alle'),
  warning: t('Warnings and worse', 'Ab Warnung'),
  error: t('Errors and worse', 'Ab Fehler'),
};

export function logsTab(desk: Desk): Child {
  let timer: number | undefined;
  const form = filters(
    [
      choiceField('log', 'Log', Object.entries(LOGS)),
      choiceField('within', t('Period', 'Zeitraum'), SPANS, '7d'),
      choiceField('level', t('Level', 'Stufe'), Object.entries(LEVELS)),
      textField('search', t('Search', 'Suche'), { type: 'search', example: 'wmbus' }),
      tickField('failures', t('Only failures', 'Nur Fehlschläge')),
      h('button', { type: 'button', onclick: () => records.reload() }, t('Read again', 'Neu lesen')),
    ],
    () => {
      clearTimeout(timer);
      timer = setTimeout(records.reload, TYPING_PAUSE);
    },
  );
  const records = loading(async () => {
    const filter = enteredIn(form);
    const {
      records: shown,
      matching,
      read,
    } = await desk.call('admin.log', { ...filter, failures: 'failures' in filter });
    const counts = t(
      `${matching} of ${read} records match. The newest come first.`,
      `${matching} von ${read} Einträgen passen. Die neuesten stehen oben.`,
    );
    return [
      commandBox(commandLine(desk, ['admin', 'log', filter.log ?? ''])),
      matching > 0 &&
        note(
          counts,
          shown.length < matching && t(` Only ${shown.length} are shown.`, ` Gezeigt werden nur ${shown.length}.`),
        ),
      logTable(shown, t('No record fits these filters.', 'Kein Eintrag passt zu diesen Filtern.')),
    ];
  });
  const about = t(
    'The system log tells what the gateway did and refused. The calibration log keeps whatever bears on billing, for the gateway’s whole life.',
    'Das System-Log zeigt, was das Gateway getan und abgewiesen hat. Das Eich-Log bewahrt alles Abrechnungsrelevante für die ganze Lebensdauer. Beide führt das Gateway auf Englisch; deutsche Einträge hat nur das Letztverbraucher-Log im Portal.',
  );
  return card('Logs', note(about), form, records.element);
}

export function alarmsTab(desk: Desk): Child {
  const none = t(
    'There are no alarms. To see one, flip a bit in the flash at the bench and run a self-test.',
    'Es gibt keine Alarme. Kippen Sie am Prüfstand ein Bit im Flash und starten Sie einen Selbsttest.',
  );
  const alarms = loading(
    async () =>
      logTable(
        (await desk.call('admin.alarms')).map(({ number, record }) => ({ ...record, record_number: number })),
        none,
      ),
    waiting(t('Loading…', 'Wird geladen …')),
  );
  let seen = desk.snapshot.alarms;
  desk.watch((snapshot) => {
    if (snapshot.alarms === seen) return undefined;
    seen = snapshot.alarms;
    return alarms.reload();
  });
  const about = t(
    'The gateway reports serious events unasked, and keeps trying until the administrator has them. Newest first.',
    'Das Gateway meldet ernste Ereignisse von selbst und versucht es, bis der Administrator sie hat. Neueste zuerst, auf Englisch wie im System-Log.',
  );
  return card(
    t('Alarms', 'Alarme'),
    note(about),
    alarms.element,
    commandBox(commandLine(desk, ['admin', 'alarms', '--follow'])),
  );
}
