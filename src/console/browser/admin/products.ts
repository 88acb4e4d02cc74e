import type { FirmwareCalls } from '../contract/devices.ts';
import { commandLine, type Desk } from '../desk.ts';
import { type Child, drawing, h } from '../dom.ts';
import { actionButton } from '../forms.ts';
import { t } from '../language.ts';
import { named } from '../names.ts';
import { badge, card, commandBox, mono, table } from '../widgets.ts';

type Products = ReturnType<FirmwareCalls['firmware.products']>;

const HASH_DIGITS = 12;

const STANDINGS = {
  certified: t('certified', 'zertifiziert'),
  suspended: t('suspended', 'ausgesetzt'),
  removed: t('removed', 'gestrichen'),
};

export function productsCard(desk: Desk): Child {
  const list = h('div');
  const toggle = ({ hash, standing }: Products[number]): Child => {
    const certified = standing === 'certified';
    const next = certified ? 'suspended' : 'certified';
    return actionButton(desk, {
      label: certified ? t('Suspend', 'Aussetzen') : t('Reinstate', 'Wieder zulassen'),
      command: ['admin', 'firmware', certified ? 'suspend' : 'reinstate', hash.slice(0, HASH_DIGITS)],
      run: () => desk.call('firmware.standing', { hash, standing: next }).then(() => `Image: ${STANDINGS[next]}.`),
    });
  };
  const show = drawing<Products>(list, (products) =>
    table(
      products,
      [
        [t('Model', 'Modell'), ({ model, version }) => `${model} ${version}`],
        ['Hash', ({ hash }) => mono(hash.slice(0, HASH_DIGITS))],
        [t('Signed by', 'Signiert von'), ({ creator }) => creator],
        ['Status', ({ standing }) => badge(named(STANDINGS, standing), standing === 'certified' ? 'good' : 'warn')],
        ['', (product) => product.standing !== 'removed' && toggle(product)],
      ],
      t('No image is certified yet.', 'Noch ist kein Image zertifiziert.'),
    ),
  );
  desk.watch(async () => show(await desk.call('firmware.products')));
  const command = commandBox(commandLine(desk, ['admin', 'firmware', 'products']));
  return card(t('Certified products', 'Zertifizierte Produkte'), list, command);
}
