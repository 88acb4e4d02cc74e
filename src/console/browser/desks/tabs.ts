import type { Desk, Screen } from '../desk.ts';
import { type Child, h } from '../dom.ts';
import { t } from '../language.ts';
import { empty, mono } from '../widgets.ts';

export type Tab = readonly [name: string, label: string, screen: Screen];

/** Links to the parts of a screen, and the part that the address names. */
export function tabs(desk: Desk, screen: string, all: readonly Tab[]): Child {
  const chosen = all.find(([name]) => name === desk.path[0]) ?? all[0];
  const links = all.map(([name, label]) =>
    h('a', { href: `#/${screen}/${name}`, 'aria-current': name === chosen?.[0] && 'page' }, label),
  );
  return [h('nav', { class: 'tabs', 'aria-label': t('Topics', 'Themen') }, links), chosen?.[2](desk)];
}

/** What a desk shows in a lab that leaves its party to the user's own. */
export function vacancy({ snapshot }: Desk, party: string): Child {
  const text = t(
    'This desk is empty, because your own system plays this part. The lab was started with ',
    'Dieser Platz ist leer, denn Ihr eigenes System spielt diese Rolle. Das Labor läuft mit ',
  );
  return snapshot.without.includes(party) && empty(text, mono(`--without ${party}`));
}
