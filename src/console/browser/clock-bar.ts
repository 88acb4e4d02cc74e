import type { Snapshot, Speed } from './contract/site.ts';
import type { Desk } from './desk.ts';
import { type Child, drawing, h, setText } from './dom.ts';
import { dateOf, momentOf, t, timeOf } from './language.ts';
import { STATES } from './names.ts';
import { badge } from './widgets.ts';

const SPEEDS: readonly (readonly [Speed, string, string])[] = [
  ['paused', t('Pause', 'Pause'), t('Stop the clock, and end a jump', 'Uhr anhalten und Vorspulen beenden')],
  ['real', '1×', t('Real time', 'Echtzeit')],
  [60, '60×', t('A minute per second', 'Eine Minute je Sekunde')],
  [900, '900×', t('A quarter of an hour per second', 'Eine Viertelstunde je Sekunde')],
  ['max', 'Max', t('As fast as possible', 'So schnell wie möglich')],
];

const JUMPS: readonly (readonly [string, string])[] = [
  ['15m', '+15 min'],
  ['1h', '+1 h'],
  ['1d', t('+1 day', '+1 Tag')],
  ['30d', t('+30 days', '+30 Tage')],
];

/** The gateway's state and the lab's clock, above every screen. */
export function clockBar(desk: Desk): Child {
  const [state, time, date] = [h('div', { role: 'status' }), h('strong'), h('span')];
  // A failure shows in the next snapshot, which says that the lab does not answer.
  const send = (order: Promise<unknown>): unknown => order.then(desk.refresh, desk.refresh);
  const speeds = SPEEDS.map(([speed, label, title]) =>
    h('button', { type: 'button', title, onclick: () => send(desk.call('site.speed', { speed })) }, label),
  );
  const jumps = JUMPS.map(([duration, label]) => {
    const onclick = (): unknown => send(desk.call('site.advance', { duration }));
    return h('button', { type: 'button', title: `smgw bench advance ${duration}`, onclick }, label);
  });
  const showState = drawing<Snapshot['bench']['state']>(state, (now) => badge(...STATES[now]));
  desk.watch(({ now, speed, jumpingTo, bench }) => {
    showState(bench.state);
    setText(time, timeOf(now));
    setText(date, jumpingTo ? `→ ${momentOf(jumpingTo)}` : `${dateOf(now)} · Berlin`);
    for (const [index, button] of speeds.entries()) button.ariaPressed = String(SPEEDS[index]?.[0] === speed);
  });
  return [
    state,
    h('p', { class: 'clock', title: t('Lab time', 'Laborzeit') }, time, date),
    h('div', { class: 'segments', role: 'group', 'aria-label': t('Speed', 'Tempo') }, speeds),
    h('div', { class: 'segments', role: 'group', 'aria-label': t('Jump ahead', 'Vorspulen') }, jumps),
  ];
}
