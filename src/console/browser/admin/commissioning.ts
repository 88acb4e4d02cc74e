import { Refused } from '../api.ts';
import type { InventoryCalls } from '../contract/devices.ts';
import type { Desk } from '../desk.ts';
import type { Child } from '../dom.ts';
import { actionButton, actionForm, branching, choiceField, flags, textField } from '../forms.ts';
import { t } from '../language.ts';
import { METER_LINKS, named, STANDINGS } from '../names.ts';
import { card, facts, inline, mono, note, row } from '../widgets.ts';

type Delivery = NonNullable<ReturnType<InventoryCalls['inventory.delivery']>>;

const STEPS = {
  install: t('the gateway is mounted', 'das Gateway ist eingebaut'),
  personalise: t('replace its factory keys', 'Werksschlüssel ersetzen'),
  admit: t('open a pairing window', 'Paarungsfenster öffnen'),
  'hand-over': t('name a supplier or operator', 'Lieferant oder Netzbetreiber nennen'),
  commission: t('give it a metering point', 'Messlokation zuordnen'),
  configure: t('bill it (TAF 1)', 'abrechnen (TAF 1)'),
  schedule: t('send its readings (TAF 7)', 'Werte senden (TAF 7)'),
  'renew-keys': t('give a wired meter new keys', 'Schlüssel des Kabelzählers erneuern'),
  join: t('give a display a meter', 'Anzeige mit Zähler verbinden'),
  unjoin: t('end that', 'Verbindung lösen'),
  decommission: t('take it out of service', 'außer Betrieb nehmen'),
};

const ROLES = { supplier: t('Supplier', 'Lieferant'), 'network-operator': t('Network operator', 'Netzbetreiber') };
const PERIODS = { month: t('Month', 'Monat'), quarter: t('Quarter', 'Quartal'), year: t('Year', 'Jahr') };

export function commissioningCard(desk: Desk, delivery: Delivery | undefined): Child {
  const title = t('Commissioning', 'Inbetriebnahme');
  if (!delivery) {
    const text = t(
      'This gateway came ready for service. To take one through every step, start the exercise on commissioning, or `smgw lab --site new-build --dir new`.',
      'Dieses Gateway kam betriebsbereit. Alle Schritte zeigt die Übung zur Inbetriebnahme, oder `smgw lab --site new-build --dir new`.',
    );
    return card(title, note(inline(text)));
  }
  const about = t(
    'Enter the delivery first. The table above then names each device’s next step. The install codes are on the labels:',
    'Erfassen Sie zuerst die Lieferung. Die Tabelle oben nennt dann den nächsten Schritt jedes Geräts. Die Installationscodes stehen auf den Etiketten:',
  );
  const labelled = delivery.flatMap(({ device, installCode }) => (installCode ? [[device, installCode] as const] : []));
  const codes = facts(labelled.map(([device, code]) => [mono(device), mono(code)]));
  const devices = [...labelled.map(([device]) => device), desk.snapshot.gatewayId];
  return card(title, note(about), codes, row(deliveryButton(desk)), stepForm(desk, devices));
}

function deliveryButton(desk: Desk): Child {
  return actionButton(desk, {
    label: t('Enter the delivery', 'Lieferung erfassen'),
    command: ['admin', 'commissioning', 'notify', `${desk.snapshot.directory}/delivery.csv`],
    async run() {
      const { accepted, refused } = await desk.call('inventory.notify');
      const [first] = refused;
      if (first) throw new Refused({ code: first.code, message: `${first.device}: ${first.message}` });
      return `${t('Pending', 'Angekündigt')}: ${accepted.join(', ')}`;
    },
  });
}

function stepForm(desk: Desk, devices: readonly string[]): Child {
  const ids = devices.map((id) => [id, id] as const);
  const device = choiceField('device', t('Device', 'Gerät'), ids);
  const meter = choiceField('meter', t('Meter', 'Zähler'), ids);
  const role = choiceField('role', t('Role', 'Rolle'), Object.entries(ROLES));
  const steps = Object.entries(STEPS).map(([step, text]) => [step, `${step}: ${text}`] as const);
  const choice = choiceField('step', t('Step', 'Schritt'), steps);
  choice.classList.add('wide');
  const fields = branching(choice, {
    admit: [
      device,
      choiceField('link', t('Link', 'Anbindung'), [
        ...Object.entries(METER_LINKS).reverse(),
        ['', t('It is no meter', 'Kein Zähler')],
      ]),
      textField('consumer', t('Consumer', 'Letztverbraucher')),
      textField('interval', t('Interval', 'Intervall'), { example: '15m' }),
      textField('installCode', t('Install code', 'Installationscode'), { required: true, wide: true }),
    ],
    'hand-over': [device, role, textField('to', t('Its profile', 'Sein Profil'), { required: true, example: 'emt' })],
    commission: [
      device,
      textField('meteringPoint', t('Metering point', 'Messlokation'), { required: true, wide: true }),
    ],
    configure: [
      device,
      choiceField('billingPeriod', t('Billing period', 'Abrechnungszeitraum'), Object.entries(PERIODS)),
    ],
    schedule: [device, role, textField('send', t('Send every', 'Senden alle'), { example: '1d' })],
    'renew-keys': [device],
    join: [device, meter],
    unjoin: [device, meter],
    decommission: [device],
  });
  return actionForm(desk, {
    label: t('Take the step', 'Schritt ausführen'),
    fields,
    commands: ({ step = '', device, meter, ...rest }) => [
      ['admin', 'commissioning', step, ...[device, meter].filter((id) => id !== undefined), ...flags(rest)],
    ],
    async run(entered) {
      const { device, status, next } = await desk.call('inventory.step', entered);
      return [
        `${t('Done', 'Erledigt')}: ${entered.step}. ${device}: ${named(STANDINGS, status)}. `,
        next && [t('Next: ', 'Weiter mit: '), mono(next)],
      ];
    },
  });
}
