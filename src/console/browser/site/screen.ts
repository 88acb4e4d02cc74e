import type { Notice, Snapshot } from '../contract/site.ts';
import type { Desk } from '../desk.ts';
import { type Child, drawing, fill, h } from '../dom.ts';
import { actionButton } from '../forms.ts';
import { dayOf, t, timeOf } from '../language.ts';
import { messageList } from '../message-list.ts';
import { MEDIA, named, PARTIES } from '../names.ts';
import { card, columns, empty, facts, heading, inline, note, row } from '../widgets.ts';
import { experiments } from './experiments.ts';
import { EXPLANATIONS, GLOSSARY } from './explanations.ts';
import { Picture } from './picture.ts';
import { narrowPlan, widePlan } from './plan.ts';

const NOTICES_SHOWN = 8;

export function siteScreen(desk: Desk): Child {
  const { site } = desk.snapshot;
  const none = t('Nothing has passed yet. Jump ahead, or try a button.', 'Noch kein Verkehr. Spulen Sie vor.');
  const feed = messageList(none, () => desk.snapshot.speed !== 'real' && desk.snapshot.speed !== 'paused');
  const [state, notices] = [h('div'), h('div')];
  const showState = drawing(state, stateNote);
  const showNotices = drawing(notices, noticeList);
  desk.watch((snapshot) => {
    feed.show(snapshot.messages);
    showState(snapshot.bench.state);
    showNotices(snapshot.notices.slice(0, NOTICES_SHOWN));
  });
  return [
    heading(
      site ? `${t('Site', 'Anlage')}: ${site}` : t('Site', 'Anlage'),
      t(
        'One gateway between three networks, live. Pick a device to learn what it does, or a message to look inside.',
        'Ein Gateway zwischen drei Netzen, live. Wählen Sie ein Gerät für seine Aufgabe oder eine Nachricht für ihren Inhalt.',
      ),
      t('Bench and wire tap', 'Prüfstand und Mitschnitt'),
    ),
    state,
    h(
      'div',
      { class: 'site' },
      drawingCard(desk),
      card(t('On the wires', 'Auf den Leitungen'), feed.element, logSwitch(desk)),
    ),
    columns(
      card(t('What the parties report', 'Was die Beteiligten melden'), notices),
      card(t('Terms', 'Begriffe'), facts(GLOSSARY)),
    ),
  ];
}

function drawingCard(desk: Desk): HTMLElement {
  const frame = h('div');
  const about = h('div', { class: 'about', 'aria-live': 'polite' });
  const choose = (peer: string): void => {
    fill(about, explanation(peer, desk.snapshot));
    about.scrollIntoView({ block: 'nearest' });
  };
  const narrow = matchMedia('(max-width: 40rem)');
  let picture: Picture | undefined;
  const build = drawing(frame, () => {
    picture = new Picture((narrow.matches ? narrowPlan : widePlan)(desk.snapshot), desk.snapshot, choose);
    return picture.element;
  });
  desk.watch((snapshot) => {
    build([narrow.matches, snapshot.meters.map(({ id }) => id)]);
    picture?.update(snapshot);
  });
  const buttons = Object.values(experiments(desk)).map((action) => action && actionButton(desk, action));
  const legend = h(
    'ul',
    { class: 'legend' },
    h('li', { class: 'open' }, t('connection open', 'Verbindung offen')),
    h('li', {}, t('closed', 'geschlossen')),
    h('li', { class: 'loose' }, t('radio or single packets', 'Funk oder Einzelpakete')),
    h('li', { class: 'refused' }, t('last message refused', 'letzte Nachricht abgewiesen')),
  );
  return h(
    'section',
    { class: 'card' },
    frame,
    legend,
    about,
    row(h('strong', {}, t('Try it', 'Ausprobieren')), buttons),
  );
}

function explanation(peer: string, { meters }: Snapshot): Child {
  const meter = meters.find(({ id }) => id === peer);
  const [text = '', screen] = EXPLANATIONS[meter?.link ?? peer] ?? [];
  return [
    h('h2', {}, meter ? `${named(MEDIA, meter.medium)} ${peer}` : named(PARTIES, peer)),
    h('p', {}, inline(text), ' ', h('a', { href: `#/${screen}` }, t('Work with it →', 'Damit arbeiten →'))),
  ];
}

function stateNote(state: Snapshot['bench']['state']): Child {
  if (state !== 'secure' && state !== 'terminated') return undefined;
  const ask = h('a', { href: '#/admin/gateway' }, t('Ask it as the administrator →', 'Als Administrator nachfragen →'));
  const bench = t('`smgw bench status` gives the cause.', '`smgw bench status` nennt die Ursache.');
  return h(
    'p',
    { class: 'outcome bad' },
    h('strong', {}, t('The gateway has stopped its work. ', 'Das Gateway hat die Arbeit eingestellt. ')),
    state === 'secure' ? ask : inline(bench),
  );
}

function noticeList(notices: readonly Notice[]): Child {
  if (notices.length === 0) return empty(t('Nothing out of the ordinary so far.', 'Bisher nichts Besonderes.'));
  return facts(
    notices.map(({ at, party, text, refusal }) => [
      h('time', {}, `${dayOf(at)}, ${timeOf(at)}`),
      h('span', { class: refusal && 'alarming' }, h('strong', {}, `${named(PARTIES, party)}: `), text),
    ]),
  );
}

function logSwitch(desk: Desk): Child {
  if (!desk.snapshot.han.includes('technician')) {
    return note(
      t(
        'This site has no technician to read the log, so refused telegrams are not marked.',
        'Diese Anlage hat keinen Servicetechniker, der das Log liest. Abgewiesene Telegramme werden nicht markiert.',
      ),
    );
  }
  const onchange = (): unknown => desk.call('site.follow-log', { on: box.checked }).catch(desk.refresh);
  const box = h('input', { type: 'checkbox', checked: desk.snapshot.followingLog, onchange });
  const text = t(
    'Read the system log as the technician, to mark refusals. That too is logged.',
    'System-Log als Servicetechniker lesen, um Abweisungen zu markieren. Auch das wird protokolliert.',
  );
  return h('label', { class: 'tick note' }, box, text);
}
