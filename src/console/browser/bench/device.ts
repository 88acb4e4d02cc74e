import type { BenchView } from '../contract/bench.ts';
import type { Desk } from '../desk.ts';
import { type Child, drawing, h } from '../dom.ts';
import { type Action, actionButton, actionForm, choiceField, textField } from '../forms.ts';
import { numberOf, t } from '../language.ts';
import { LIGHTS, named, STATES } from '../names.ts';
import { badge, card, columns, facts, note, row } from '../widgets.ts';

type Order = Readonly<Record<string, unknown>> & { readonly action: string };

const AREAS = {
  'system-log': t('System log', 'System-Log'),
  'consumer-log': t('Consumer log', 'Letztverbraucher-Log'),
  'calibration-log': t('Calibration log', 'Eich-Log'),
  'meter-data': t('Meter data', 'Messwerte'),
};

const CORRUPTIBLE = {
  ...AREAS,
  configuration: t('Configuration', 'Konfiguration'),
  firmware: 'Firmware',
  'spare-firmware': t('Spare firmware', 'Ersatz-Firmware'),
};

const CABLINGS = {
  correct: t('correct', 'richtig'),
  swapped: t('WAN and HAN swapped', 'WAN und HAN vertauscht'),
  bridged: t('WAN and HAN bridged', 'WAN und HAN gebrückt'),
};

export function deviceTab(desk: Desk): Child {
  const condition = h('div');
  const show = drawing<Omit<BenchView, 'time'>>(condition, conditionOf);
  desk.watch(({ bench: { time: _, ...bench } }) => show({ ...bench, offset: Math.round(bench.offset / 1000) * 1000 }));
  const repair = button(
    desk,
    t('Repair the hardware', 'Hardware reparieren'),
    { action: 'repair' },
    { style: 'primary' },
  );
  const about = t(
    'A repair mends cables, oscillator, flash and module. A secure state lasts until a restart.',
    'Die Reparatur richtet Kabel, Quarz, Flash und Modul. Ein sicherer Zustand bleibt bis zum Neustart.',
  );
  return [
    columns(card(t('Condition', 'Befund'), condition, note(about), row(repair)), handsCard(desk)),
    columns(clockCard(desk), flashCard(desk), softwareCard(desk)),
  ];
}

function conditionOf(bench: Omit<BenchView, 'time'>): Child {
  const { state, leds, offset, driftPpm, timeValid, unplugged, cabling, flashLost } = bench;
  const faults = [
    bench.seal === 'broken' && t('seal broken', 'Siegel gebrochen'),
    bench.module === 'failed' && t('security module failed', 'Sicherheitsmodul ausgefallen'),
    bench.firmwareFault && t('firmware corrupt', 'Firmware beschädigt'),
    cabling !== 'correct' && CABLINGS[cabling],
    ...unplugged.map((net) => `${net.toUpperCase()} ${t('unplugged', 'abgezogen')}`),
    ...Object.entries(flashLost).map(([area, share = 0]) => `${named(AREAS, area)} −${Math.round(share * 100)} %`),
  ].flatMap((fault) => (fault ? badge(fault, 'bad') : []));
  const clock = `${numberOf(offset / 1000)} s ${t('off', 'Abweichung')}, ${driftPpm} ppm`;
  return facts([
    [t('State', 'Zustand'), badge(...STATES[state])],
    [
      'LEDs',
      row(
        Object.entries(leds).map(([name, light]) =>
          badge(`${name} ${LIGHTS[light]}`, light === 'off' ? 'plain' : 'good'),
        ),
      ),
    ],
    [t('Clock', 'Uhr'), [`${clock} `, !timeValid && badge(t('not valid', 'ungültig'), 'bad')]],
    ['Hardware', faults.length > 0 ? row(faults) : t('sound', 'in Ordnung')],
  ]);
}

function handsCard(desk: Desk): Child {
  const nets = ['wan', 'han', 'lmn'];
  const question = t('Nothing mends a seal. Break it?', 'Ein Siegel lässt sich nicht reparieren. Brechen?');
  const flat = { command: ['bench', 'power-off', '--flat-battery'] };
  return card(
    t('Power, cables and casing', 'Strom, Kabel und Gehäuse'),
    facts([
      [
        t('Power', 'Strom'),
        row(
          button(desk, t('Off', 'Aus'), { action: 'power-off' }),
          button(desk, t('Off, battery flat', 'Aus, Batterie leer'), { action: 'power-off', flatBattery: true }, flat),
          button(desk, t('On', 'Ein'), { action: 'power-on' }),
          button(desk, t('Off and on', 'Aus und ein'), { action: 'power-cycle' }),
        ),
      ],
      [t('Unplug', 'Abziehen'), row(nets.map((net) => button(desk, net.toUpperCase(), { action: 'unplug', net })))],
      [t('Plug in', 'Einstecken'), row(nets.map((net) => button(desk, net.toUpperCase(), { action: 'plug', net })))],
      [
        t('Cabling', 'Verkabelung'),
        row(Object.entries(CABLINGS).map(([cabling, label]) => button(desk, label, { action: 'cables', cabling }))),
      ],
      [
        t('Inside', 'Innen'),
        row(
          button(desk, t('Fail the security module', 'Sicherheitsmodul ausfallen lassen'), { action: 'fail-module' }),
          button(desk, t('Break the seal', 'Siegel brechen'), { action: 'break-seal' }, { style: 'danger', question }),
        ),
      ],
    ]),
  );
}

function clockCard(desk: Desk): Child {
  return card(
    t('Clock', 'Uhr'),
    actionForm(desk, {
      label: t('Let it drift', 'Driften lassen'),
      fields: textField('ppm', t('ppm (1000 gains 3.6 s an hour)', 'ppm (1000 sind 3,6 s je Stunde)'), {
        type: 'number',
        value: '2000',
        required: true,
      }),
      commands: ({ ppm = '0' }) => [['bench', 'drift', ppm]],
      run: ({ ppm }) => act(desk, { action: 'drift', ppm: Number(ppm) }),
    }),
    actionForm(desk, {
      label: t('Make it jump', 'Springen lassen'),
      fields: textField('seconds', t('Seconds (negative is back)', 'Sekunden (negativ: zurück)'), {
        type: 'number',
        value: '90',
        required: true,
      }),
      commands: ({ seconds = '0' }) => [['bench', 'jump', `${seconds}s`]],
      run: ({ seconds }) => act(desk, { action: 'jump', step: Number(seconds) * 1000 }),
    }),
  );
}

function flashCard(desk: Desk): Child {
  return card(
    'Flash',
    actionForm(desk, {
      label: t('Take the space away', 'Platz wegnehmen'),
      fields: [
        choiceField('area', t('Area', 'Bereich'), Object.entries(AREAS)),
        textField('percent', t('Per cent', 'Prozent'), { type: 'number', value: '100', required: true }),
      ],
      commands: ({ area = '', percent = '100' }) => [['bench', 'fill', area, percent]],
      run: ({ area, percent }) => act(desk, { action: 'fill', area, share: Number(percent) / 100 }),
    }),
    actionForm(desk, {
      label: t('Flip a bit', 'Ein Bit kippen'),
      fields: choiceField(
        'what',
        t('Where (a self-test finds it)', 'Wo (ein Selbsttest findet es)'),
        Object.entries(CORRUPTIBLE),
      ),
      commands: ({ what = '' }) => [['bench', 'corrupt', what]],
      run: ({ what }) => act(desk, { action: 'corrupt', what }),
    }),
  );
}

function softwareCard(desk: Desk): Child {
  const about = t('A supervisor restarts a part that crashes.', 'Eine Überwachung startet abgestürzte Teile neu.');
  return card(
    'Software',
    note(about),
    actionForm(desk, {
      label: t('Crash it', 'Abstürzen lassen'),
      fields: choiceField(
        'part',
        t('Part', 'Teil'),
        desk.snapshot.bench.parts.map((name) => [name, name]),
      ),
      commands: ({ part = 'PART' }) => [['bench', 'crash', part]],
      run: ({ part = '' }) => act(desk, { action: 'crash', part }),
    }),
  );
}

function button(desk: Desk, label: string, order: Order, more: Partial<Action> = {}): Child {
  const command = ['bench', ...Object.values(order).map(String)];
  return actionButton(desk, { label, command, run: () => act(desk, order), ...more });
}

async function act(desk: Desk, order: Order): Promise<string> {
  await desk.call('bench.act', order);
  return t(
    'Done. The gateway may notice only at its next self-test, or after some time.',
    'Erledigt. Das Gateway merkt es womöglich erst beim nächsten Selbsttest oder nach einiger Zeit.',
  );
}
