import { refusalOf } from './api.ts';
import type { LogLine, Refusal } from './contract/common.ts';
import { type Child, fill, h, refill } from './dom.ts';
import { momentOf, t } from './language.ts';

export type Tone = 'good' | 'warn' | 'bad' | 'plain' | 'lmn' | 'wan' | 'han';

const COPIED_FOR = 1500;

/** A screen's title, what it is for, and whose view it shows. */
export function heading(title: string, lead: string, viewer: string): HTMLElement {
  return h(
    'header',
    { class: 'heading' },
    h('div', {}, h('h1', { tabindex: -1 }, title), h('p', { class: 'lead' }, lead)),
    h('p', { class: 'viewer' }, h('span', {}, t('Whose view', 'Wessen Sicht')), viewer),
  );
}

export function card(title: string, ...content: Child[]): HTMLElement {
  return h('section', { class: 'card', 'aria-label': title }, h('h2', {}, title), content);
}

export function columns(...cards: Child[]): HTMLElement {
  return h('div', { class: 'columns' }, cards);
}

export function row(...content: Child[]): HTMLElement {
  return h('div', { class: 'row' }, content);
}

export function badge(text: string, tone: Tone = 'plain'): HTMLElement {
  return h('span', { class: `badge ${tone}` }, text);
}

export function mono(text: string): HTMLElement {
  return h('code', {}, text);
}

export function note(...content: Child[]): HTMLElement {
  return h('p', { class: 'note' }, content);
}

export function empty(...content: Child[]): HTMLElement {
  return h('p', { class: 'empty' }, content);
}

/** Paragraphs by blank lines, and code between backticks. */
export function prose(text: string): Child {
  return text.split(/\n\s*\n/).map((paragraph) => h('p', {}, inline(paragraph)));
}

export function inline(text: string): Child {
  return text.split('`').map((part, index) => (index % 2 === 1 ? mono(part) : part));
}

export function facts(pairs: readonly (readonly [Child, Child])[]): HTMLElement {
  return h(
    'dl',
    { class: 'facts' },
    pairs.map(([term, value]) => [h('dt', {}, term), h('dd', {}, value)]),
  );
}

/** Where there is little room, each row of a broad table becomes a block, with the headings as labels. */
export function table<Item>(
  items: readonly Item[],
  cells: readonly (readonly [heading: string, cell: (item: Item) => Child])[],
  none: string,
): HTMLElement {
  if (items.length === 0) return empty(none);
  const titles = cells.map(([title]) => (title ? h('th', { scope: 'col' }, title) : h('td')));
  const rowOf = (item: Item): Child => cells.map(([title, cell]) => h('td', { 'data-label': title }, cell(item)));
  const rows = items.map((item) => h('tr', {}, rowOf(item)));
  return h('table', { class: cells.length > 3 && 'broad' }, h('thead', {}, h('tr', {}, titles)), h('tbody', {}, rows));
}

export function logTable(records: readonly LogLine[], none: string): HTMLElement {
  const tone = ({ outcome, level }: LogLine): Tone => {
    if (outcome === 'failure') return 'bad';
    return level === 'info' ? 'plain' : 'warn';
  };
  return table(
    records,
    [
      [t('No.', 'Nr.'), ({ record_number }) => String(record_number)],
      [t('Time', 'Zeit'), ({ datetime }) => h('time', {}, momentOf(datetime))],
      [t('Event', 'Ereignis'), (record) => badge(record.event_type, tone(record))],
      [t('Message', 'Meldung (englisch)'), ({ message }) => h('span', { class: 'long', lang: 'en' }, message)],
    ],
    none,
  );
}

export function refusalNote({ code, message, position }: Refusal, ...more: Child[]): HTMLElement {
  const place = [position?.line && `${t('Line', 'Zeile')} ${position.line}`, position?.field].filter(Boolean);
  return h(
    'div',
    { class: 'outcome bad' },
    place.length > 0 && h('strong', {}, `${place.join(', ')}: `),
    `${message} `,
    mono(code),
    more,
  );
}

export function doneNote(...content: Child[]): HTMLElement {
  return h('div', { class: 'outcome good' }, content);
}

export function waiting(text: string = t('Asking the gateway…', 'Das Gateway wird gefragt …')): HTMLElement {
  return h('p', { class: 'waiting', role: 'status' }, text);
}

export function copyButton(text: () => string): HTMLElement {
  const label = t('Copy', 'Kopieren');
  const copy = async (): Promise<void> => {
    const copied = await navigator.clipboard?.writeText(text()).then(
      () => true,
      () => false,
    );
    button.textContent = copied ? t('Copied', 'Kopiert') : t('Select it by hand', 'Bitte markieren');
    setTimeout(() => fill(button, label), COPIED_FOR);
  };
  const button = h('button', { type: 'button', class: 'quiet', onclick: copy }, label);
  return button;
}

export function commandBox(line: string): HTMLElement {
  return h(
    'div',
    { class: 'command' },
    mono(line),
    copyButton(() => line),
  );
}

export interface Loading {
  readonly element: HTMLElement;
  reload(): Promise<void>;
}

/** Something that has to be fetched, with its waiting and error states. What it showed stays until the new is there. */
export function loading(load: () => Promise<Child>, wait: Child = waiting()): Loading {
  const element = h('div', { class: 'loaded' }, wait);
  let turn = 0;
  const retry = h('button', { type: 'button', onclick: () => reload() }, t('Try again', 'Noch einmal'));
  const reload = async (): Promise<void> => {
    const mine = ++turn;
    element.setAttribute('aria-busy', 'true');
    const content = await load().catch((error: unknown) => refusalNote(refusalOf(error), row(retry)));
    if (mine !== turn) return;
    element.removeAttribute('aria-busy');
    refill(element, content);
  };
  void reload();
  return { element, reload };
}

export function saveFile(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/octet-stream' }));
  h('a', { href, download: name }).click();
  URL.revokeObjectURL(href);
}
