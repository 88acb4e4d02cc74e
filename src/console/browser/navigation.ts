import type { Screen } from './desk.ts';
import { adminScreen } from './desks/admin.ts';
import { benchScreen } from './desks/bench.ts';
import { consumerScreen } from './desks/consumer.ts';
import { marketScreen } from './desks/market.ts';
import { messagesScreen } from './desks/messages.ts';
import { h, svg } from './dom.ts';
import { t } from './language.ts';
import { named, PARTIES } from './names.ts';
import { siteScreen } from './site/screen.ts';
import { trainingScreen } from './training/catalogue.ts';

export interface Destination {
  readonly name: string;
  readonly label: string;
  /** Path data, on a grid of 24. */
  readonly icon: string;
  readonly screen: Screen;
}

export const HOME: Destination = {
  name: 'site',
  label: t('Site', 'Anlage'),
  icon: 'M9 7h6v10H9zM2 9h7M2 15h7M15 12h7M12 17v5',
  screen: siteScreen,
};

export const DESKS: readonly Destination[] = [
  HOME,
  {
    name: 'messages',
    label: t('Messages', 'Nachrichten'),
    icon: 'M12 3l9 5-9 5-9-5zM3 12l9 5 9-5M3 16l9 5 9-5',
    screen: messagesScreen,
  },
  {
    name: 'admin',
    label: named(PARTIES, 'admin'),
    icon: 'M12 3l8 3v6c0 4-3 8-8 9-5-1-8-5-8-9V6zM9 12l2 2 4-4',
    screen: adminScreen,
  },
  { name: 'market', label: named(PARTIES, 'emt'), icon: 'M4 4v16h16M8 16v-4M12 16V8M16 16v-6', screen: marketScreen },
  {
    name: 'consumer',
    label: named(PARTIES, 'consumer'),
    icon: 'M3 11l9-8 9 8M5 10v10h14V10M10 20v-6h4v6',
    screen: consumerScreen,
  },
  { name: 'bench', label: named(PARTIES, 'lab'), icon: 'M13 2L5 14h6l-1 8 8-12h-6z', screen: benchScreen },
  {
    name: 'training',
    label: t('Training', 'Übungen'),
    icon: 'M2 9l10-5 10 5-10 5zM6 11v6c4 3 8 3 12 0v-6M22 9v6',
    screen: trainingScreen,
  },
];

export function linkTo({ name, label, icon }: Destination): HTMLAnchorElement {
  const picture = svg('svg', { viewBox: '0 0 24 24', 'aria-hidden': 'true' }, svg('path', { d: icon }));
  return h('a', { href: `#/${name}` }, picture, label);
}
