import type { Desk } from '../desk.ts';
import { type Child, fill, h } from '../dom.ts';
import { choiceField, type Entered, filters, textField, tickField } from '../forms.ts';
import { t } from '../language.ts';
import { messageList } from '../message-list.ts';
import { empty, heading, loading, waiting } from '../widgets.ts';
import { inspection } from './inspection.ts';

export function messagesScreen(desk: Desk): Child {
  const detail = h('section', { class: 'card inspection', 'aria-label': t('The message', 'Die Nachricht') });
  let chosen = desk.path[0];
  let filter: Entered = {};
  const mark = (): void => {
    for (const link of list.element.querySelectorAll('a')) {
      link.ariaCurrent = link.hash === `#/messages/${chosen}` ? 'true' : null;
    }
  };
  const open = (id: number): void => {
    chosen = String(id);
    history.replaceState(null, '', `#/messages/${id}`);
    const load = async (): Promise<Child> => inspection(desk, await desk.call('site.inspect', { id }));
    fill(detail, loading(load, waiting(t('Opening the message…', 'Die Nachricht wird geöffnet …'))).element);
    mark();
    requestAnimationFrame(() => detail.getBoundingClientRect().top > innerHeight / 2 && detail.scrollIntoView());
  };
  const list = messageList(
    t('No message fits.', 'Keine Nachricht passt.'),
    () => desk.snapshot.speed !== 'real' && desk.snapshot.speed !== 'paused',
    open,
  );
  desk.watch(async () => {
    const asked = filter;
    const messages = await desk.call('site.messages', { ...asked, refused: 'refused' in asked });
    if (asked === filter) list.show(messages);
    mark();
  });
  const form = filters(filterFields(), (entered) => {
    filter = entered;
    desk.refresh();
  });
  if (chosen) open(Number(chosen));
  else
    fill(detail, empty(t('Pick a message to open it layer by layer.', 'Wählen Sie eine Nachricht, um sie zu öffnen.')));
  return [
    heading(
      t('Messages', 'Nachrichten'),
      t(
        'What passed on the gateway’s cables. Each layer says whose key opens it.',
        'Was über die Leitungen des Gateways lief. Jede Schicht nennt den Schlüssel, der sie öffnet.',
      ),
      t('Wire tap, peers and technician', 'Mitschnitt, Gegenstellen, Techniker'),
    ),
    h('div', { class: 'inspector' }, h('section', { class: 'card' }, form, list.element), detail),
  ];
}

function filterFields(): Child {
  const kinds = [
    ['', t('Everything', 'Alles')],
    ['wmbus', t('Radio telegrams', 'Funktelegramme')],
    ['hdlc', t('Wired bus', 'Zählerbus')],
    ['infoReport', t('Reports', 'Messwertversand')],
    ['management', t('Commands', 'Kommandos')],
    ['wakeup', t('Wake-ups', 'Wake-ups')],
    ['wan', t('All of the WAN', 'Das ganze WAN')],
    ['han', t('All of the HAN', 'Das ganze HAN')],
  ] as const;
  return [
    choiceField('on', t('Show', 'Zeigen'), kinds),
    textField('search', t('Search', 'Suche'), { type: 'search', example: t('meter id, code', 'Zähler, Code') }),
    tickField('refused', t('Only refusals', 'Nur Abweisungen')),
  ];
}
