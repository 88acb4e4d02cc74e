import { clockBar } from './clock-bar.ts';
import type { Refusal } from './contract/common.ts';
import { type Child, drawing, fill, giveFocus, h } from './dom.ts';
import { LANGUAGE, switchLanguage, t } from './language.ts';
import { DESKS, HOME, linkTo } from './navigation.ts';
import { Session } from './session.ts';
import { Tour } from './site/tour.ts';
import { exercisePanel } from './training/panel.ts';
import { waiting } from './widgets.ts';

/** The frame around every screen. */
class Page {
  readonly #main = h('main', { tabindex: -1 }, waiting(t('Connecting to the lab…', 'Verbindung zum Labor …')));
  readonly #bar = h('header', { class: 'bar' });
  readonly #trouble = h('div', { class: 'trouble', role: 'alert' });
  readonly #toast = h('div', { class: 'toast', role: 'status' });
  readonly #session = new Session({
    changed: () => this.#showLab(),
    troubled: drawing(this.#trouble, troubleText),
    tell: (outcome) => this.#tell(outcome),
  });
  readonly #tour = new Tour();
  readonly #panel = h('aside', { class: 'exercise', 'aria-label': t('Exercise', 'Übung') });
  readonly #links = DESKS.map(linkTo);
  #lab = new AbortController();
  #screen = new AbortController();

  open(): void {
    document.documentElement.lang = LANGUAGE;
    const skip = { type: 'button', class: 'skip', onclick: () => this.#main.focus() };
    const stage = h(
      'div',
      { class: 'stage' },
      this.#bar,
      this.#trouble,
      h('div', { class: 'work' }, this.#panel, this.#main),
    );
    const corner = h('div', { class: 'corner' }, this.#toast, this.#tour.element);
    fill(document.body, h('button', skip, t('Skip to the content', 'Zum Inhalt')), this.#rail(), stage, corner);
    addEventListener('keydown', ({ key }) => key === 'Escape' && this.#tell(undefined));
    addEventListener('hashchange', () => {
      this.#tell(undefined);
      this.#showScreen();
      scrollTo(0, 0);
      const focusIsLost = document.activeElement === document.body;
      if (focusIsLost) this.#main.querySelector<HTMLElement>('[aria-current=page], h1')?.focus({ preventScroll: true });
    });
    void this.#session.follow();
  }

  #rail(): HTMLElement {
    const tour = h('button', { type: 'button', onclick: () => this.#tour.start() }, t('Tour', 'Rundgang'));
    const language = { type: 'button', lang: t('de', 'en'), onclick: switchLanguage };
    return h(
      'div',
      { class: 'rail' },
      h(
        'p',
        { class: 'brand' },
        h('img', { src: '/assets/icon.svg', alt: '' }),
        h('strong', {}, 'smgw'),
        h('span', {}, t('Smart Meter Gateway lab', 'Smart-Meter-Gateway-Labor')),
      ),
      h('nav', { 'aria-label': t('Screens', 'Ansichten') }, this.#links),
      h('div', { class: 'rail-foot' }, tour, h('button', language, t('Deutsch', 'English'))),
    );
  }

  #showLab(): void {
    this.#lab.abort();
    this.#lab = new AbortController();
    const desk = this.#session.desk(this.#lab.signal);
    if (!desk) return;
    const isFirst = !this.#bar.hasChildNodes();
    fill(this.#bar, clockBar(desk));
    fill(this.#panel, desk.place === 'exercise' && exercisePanel(desk));
    this.#tour.attach(desk);
    this.#showScreen();
    if (!isFirst) giveFocus(desk.place === 'exercise' ? this.#panel : this.#main);
  }

  #showScreen(): void {
    const [name, ...path] = location.hash.split('/').slice(1);
    const destination = DESKS.find((candidate) => candidate.name === name) ?? HOME;
    this.#screen.abort();
    this.#screen = new AbortController();
    const desk = this.#session.desk(this.#screen.signal, path);
    if (!desk) return;
    for (const link of this.#links) link.ariaCurrent = link.hash === `#/${destination.name}` ? 'page' : null;
    document.title = `${destination.label} · smgw`;
    fill(this.#main, destination.screen(desk));
  }

  #tell(outcome: Child): void {
    const label = t('Close', 'Schließen');
    const close = { type: 'button', class: 'close', 'aria-label': label, onclick: () => this.#tell(undefined) };
    fill(this.#toast, outcome && [outcome, h('button', close, '×')]);
  }
}

function troubleText(refusal: Refusal | undefined): Child {
  if (refusal?.code !== 'console.unreachable' && refusal?.code !== 'console.token') return refusal?.message;
  return t(
    'The lab has stopped, and this page shows its last state. Start it with “smgw lab” and open the new link.',
    'Das Labor ist beendet, die Seite zeigt den letzten Stand. Starten Sie es mit „smgw lab“ und öffnen Sie den neuen Link.',
  );
}

new Page().open();
