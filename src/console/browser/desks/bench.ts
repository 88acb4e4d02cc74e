import { deviceTab } from '../bench/device.ts';
import { linksTab } from '../bench/links.ts';
import { metersTab } from '../bench/meters.ts';
import type { Desk } from '../desk.ts';
import type { Child } from '../dom.ts';
import { t } from '../language.ts';
import { named, PARTIES } from '../names.ts';
import { heading } from '../widgets.ts';
import { type Tab, tabs } from './tabs.ts';

const TABS: readonly Tab[] = [
  ['gateway', 'Gateway', deviceTab],
  ['meters', t('Meters', 'Zähler'), metersTab],
  ['links', t('Links', 'Leitungen'), linksTab],
];

export function benchScreen(desk: Desk): Child {
  return [
    heading(
      named(PARTIES, 'lab'),
      t(
        'Break something, then see on the site, in the logs and in the alarms how the gateway copes.',
        'Machen Sie etwas kaputt und sehen Sie in der Anlage, den Logs und den Alarmen, wie das Gateway damit umgeht.',
      ),
      t('Someone at the device, no credentials', 'Jemand am Gerät, ohne Zugangsdaten'),
    ),
    tabs(desk, 'bench', TABS),
  ];
}
