import type { MessageSummary } from './contract/messages.ts';
import { h, listing } from './dom.ts';
import { dayOf, t, timeOf } from './language.ts';
import { titleOf, wayOf } from './names.ts';
import { empty } from './widgets.ts';

export interface MessageList {
  readonly element: HTMLElement;
  show(messages: readonly MessageSummary[]): void;
}

/** Holds still under the pointer while the lab runs fast, so that a message can be picked at any speed. */
export function messageList(none: string, isFast: () => boolean, open?: (id: number) => void): MessageList {
  const list = h('ol', { class: 'messages', 'aria-label': t('Messages, newest first', 'Nachrichten, neueste zuerst') });
  const nothing = empty(none);
  const draw = listing<MessageSummary>(list, (message) => rowOf(message, open));
  nothing.hidden = true;
  return {
    element: h('div', { class: 'feed' }, list, nothing),
    show(messages) {
      if (isFast() && list.matches(':hover, :has(:focus-visible)')) return;
      draw(messages);
      nothing.hidden = messages.length > 0;
    },
  };
}

function rowOf(message: MessageSummary, open?: (id: number) => void): HTMLElement {
  const { id, at, net, refused, unjudged, gist } = message;
  const remark = unjudged ? t('verdict not read yet', 'Ergebnis noch offen') : gist;
  const onclick = (event: Event): void => {
    if (!open) return;
    event.preventDefault();
    open(id);
  };
  return h(
    'li',
    {},
    h(
      'a',
      { href: `#/messages/${id}`, class: refused ? 'refused' : !unjudged && net, onclick },
      h('strong', {}, titleOf(message), ' ', refused && h('em', {}, t('refused', 'abgewiesen'))),
      h('time', {}, timeOf(at)),
      h('span', {}, wayOf(message), remark && ` · ${remark}`),
      h('time', {}, dayOf(at)),
    ),
  );
}
