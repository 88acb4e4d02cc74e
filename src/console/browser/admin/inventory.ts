import type { InventoryCalls } from '../contract/devices.ts';
import { commandLine, type Desk } from '../desk.ts';
import { type Child, drawing, h } from '../dom.ts';
import { actionForm, textField } from '../forms.ts';
import { dateOf, t } from '../language.ts';
import { named, PARTIES, STANDINGS } from '../names.ts';
import { badge, card, commandBox, loading, mono, note, type Tone, table } from '../widgets.ts';
import { commissioningCard } from './commissioning.ts';

type Inventory = ReturnType<InventoryCalls['inventory.list']>;

const TONES: Readonly<Record<string, Tone>> = { commissioned: 'good', suspended: 'bad', decommissioned: 'plain' };

const DUTIES = {
  'new-keys': t('Give it new keys', 'Neue Schlüssel einspielen'),
  'network-operator': t('Name its network operator', 'Netzbetreiber benennen'),
};

export function inventoryTab(desk: Desk): Child {
  const list = h('div', { class: 'stack' });
  const show = drawing<Inventory>(list, inventoryView);
  desk.watch(async () => show(await desk.call('inventory.list')));
  const command = commandBox(commandLine(desk, ['admin', 'commissioning', 'inventory']));
  return [
    card(t('Devices in your care', 'Geräte in Ihrer Obhut'), list, command),
    loading(async () => commissioningCard(desk, await desk.call('inventory.delivery'))).element,
    readBackCard(desk),
  ];
}

function inventoryView({ devices, duties }: Inventory): Child {
  return [
    table(
      devices,
      [
        [t('Device', 'Gerät'), ({ device, kind }) => [mono(device), note(named(PARTIES, kind))]],
        [t('Model', 'Modell'), ({ model }) => model],
        ['Firmware', ({ version }) => version],
        ['Status', ({ status }) => badge(named(STANDINGS, status), TONES[status] ?? 'warn')],
        [t('Next step', 'Nächster Schritt'), ({ next }) => (next ? mono(next) : '–')],
      ],
      t('The administrator has not recorded a device yet.', 'Der Administrator hat noch kein Gerät erfasst.'),
    ),
    duties.map(({ device, duty, due, overdue, step }) =>
      h(
        'p',
        { class: `outcome ${overdue ? 'bad' : 'warn'}` },
        `${device}: ${named(DUTIES, duty)}, ${overdue ? t('overdue since', 'überfällig seit') : t('by', 'bis')} ${dateOf(due)}. `,
        mono(step),
      ),
    ),
  ];
}

function readBackCard(desk: Desk): Child {
  const form = actionForm(desk, {
    label: t('Read back', 'Auslesen'),
    fields: textField('device', t('Device', 'Gerät'), { required: true, value: desk.snapshot.gatewayId }),
    commands: ({ device = 'ID' }) => [['admin', 'firmware', 'read', device]],
    async run({ device = '' }) {
      const { version } = await desk.call('firmware.read', { device });
      return t(`It runs ${version}.`, `Es läuft mit ${version}.`);
    },
  });
  const about = t(
    'Asks the gateway what it, a wired meter or a HAN device really runs, and corrects the record.',
    'Fragt das Gateway, was auf ihm, einem Kabelzähler oder einem HAN-Gerät wirklich läuft, und berichtigt den Eintrag.',
  );
  return card(t('Read a version back', 'Version auslesen'), note(about), form);
}
