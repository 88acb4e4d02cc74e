import { commandLine, type Desk } from '../desk.ts';
import type { Child } from '../dom.ts';
import { actionForm, textField } from '../forms.ts';
import { t } from '../language.ts';
import { named, PARTIES } from '../names.ts';
import { card, commandBox, loading, mono, note, table } from '../widgets.ts';

export function inventoryTab(desk: Desk): Child {
  const devices = loading(async () =>
    table(
      await desk.call('firmware.inventory'),
      [
        [t('Device', 'Gerät'), ({ device }) => mono(device)],
        [t('Kind', 'Art'), ({ kind }) => named(PARTIES, kind)],
        [t('Model', 'Modell'), ({ model }) => model],
        ['Firmware', ({ version }) => version],
      ],
      t('The administrator has not recorded a device yet.', 'Der Administrator hat noch kein Gerät erfasst.'),
    ),
  );
  const form = actionForm(desk, {
    label: t('Read back', 'Auslesen'),
    fields: textField('device', t('Device', 'Gerät'), { required: true, value: desk.snapshot.gatewayId }),
    commands: ({ device = 'ID' }) => [['admin', 'firmware', 'read', device]],
    async run({ device = '' }) {
      const { version } = await desk.call('firmware.read', { device });
      await devices.reload();
      return t(`It runs ${version}.`, `Es läuft mit ${version}.`);
    },
  });
  const about = t(
    'Asks the gateway what it, a wired meter or a HAN device really runs, and corrects the record.',
    'Fragt das Gateway, was auf ihm, einem Kabelzähler oder einem HAN-Gerät wirklich läuft, und berichtigt den Eintrag.',
  );
  const command = commandBox(commandLine(desk, ['admin', 'firmware', 'inventory']));
  return [
    card(t('Models and firmware', 'Modelle und Firmware'), devices.element, command),
    card(t('Read a version back', 'Version auslesen'), note(about), form),
  ];
}
