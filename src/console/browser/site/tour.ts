import type { Desk } from '../desk.ts';
import { type Child, fill, h } from '../dom.ts';
import { actionButton } from '../forms.ts';
import { t } from '../language.ts';
import { row } from '../widgets.ts';
import { experiments } from './experiments.ts';

const SEEN_SETTING = 'smgw.tour-seen';
const MARGIN = 70;

interface Step {
  readonly screen: string;
  /** The part of the picture that stays bright. */
  readonly part?: string;
  readonly title: string;
  readonly text: string;
  readonly experiment?: keyof ReturnType<typeof experiments>;
}

const STEPS: readonly Step[] = [
  {
    screen: 'site',
    part: 'gateway',
    title: t('A box in the meter cabinet', 'Ein Kasten im Zählerschrank'),
    text: t(
      'Readings show when someone is at home, and remote switching can unsettle a grid. So in Germany both go through a Smart Meter Gateway, which keeps three networks apart and lets each party see only what it is entitled to.',
      'Messwerte verraten, wann jemand zu Hause ist, und Fernsteuerung kann ein Netz stören. Darum läuft beides über ein Smart Meter Gateway. Es trennt drei Netze und zeigt jedem nur, was ihm zusteht.',
    ),
  },
  {
    screen: 'site',
    part: 'lmn',
    title: t('Meters speak in the LMN', 'Zähler sprechen im LMN'),
    text: t(
      'Wired meters are polled, and wireless ones send by themselves. Each shares a key with the gateway. Make one send, and watch the dot and the wMT light.',
      'Kabelzähler werden abgefragt, Funkzähler senden von selbst. Jeder teilt einen Schlüssel mit dem Gateway. Lassen Sie einen senden und achten Sie auf den Punkt und die wMT-Leuchte.',
    ),
    experiment: 'telegram',
  },
  {
    screen: 'site',
    part: 'lmn',
    title: t('It trusts nobody', 'Es traut niemandem'),
    text: t(
      'A telegram made without the right key is refused and logged. The gateway gives the sender no answer. Refusals are red here.',
      'Ein Telegramm ohne den richtigen Schlüssel wird abgewiesen und protokolliert. Der Absender erhält keine Antwort. Abweisungen sind hier rot.',
    ),
    experiment: 'forgery',
  },
  {
    screen: 'site',
    part: 'wan',
    title: t('Nobody can call in', 'Niemand kann anrufen'),
    text: t(
      'In the WAN the gateway opens every connection itself. Even its administrator can only send a signed wake-up packet and wait for the call. Every command is signed too.',
      'Im WAN baut das Gateway jede Verbindung selbst auf. Selbst sein Administrator kann nur ein signiertes Wake-up-Paket senden und auf den Rückruf warten. Auch jedes Kommando ist signiert.',
    ),
    experiment: 'status',
  },
  {
    screen: 'site',
    part: 'han',
    title: t('At home, the HAN', 'Zu Hause: das HAN'),
    text: t(
      'The consumer sees their own data and who got it. A technician sees diagnostics, but no readings. A control box reaches its operator only through the gateway.',
      'Der Letztverbraucher sieht seine Daten und wer sie erhielt. Ein Techniker sieht Diagnosen, aber keine Messwerte. Eine Steuerbox erreicht ihren Betreiber nur durch das Gateway.',
    ),
  },
  {
    screen: 'market',
    title: t('Only what a profile grants', 'Nur, was ein Profil erlaubt'),
    text: t(
      'The gateway works out tariffs on site and sends the results, signed and encrypted, to the market participant. You own the clock: play a day and watch the reports arrive.',
      'Das Gateway tarifiert vor Ort und sendet die Ergebnisse signiert und verschlüsselt an den Marktteilnehmer. Die Uhr gehört Ihnen: Spielen Sie einen Tag ab, und die Werte treffen ein.',
    ),
    experiment: 'day',
  },
  {
    screen: 'messages',
    title: t('Look inside', 'Hineinschauen'),
    text: t(
      'Any message opens layer by layer, with the key that each layer needs and the gateway’s decision. Try a report, or your forged telegram.',
      'Jede Nachricht lässt sich Schicht für Schicht öffnen, mit dem jeweils nötigen Schlüssel und der Entscheidung des Gateways. Probieren Sie einen Messwertversand oder Ihr gefälschtes Telegramm.',
    ),
  },
  {
    screen: 'training',
    title: t('Now do it yourself', 'Jetzt selbst machen'),
    text: t(
      'The administrator’s desk configures the gateway, and the bench breaks things. Each exercise here gives you a lab of its own and checks your work.',
      'Als Administrator konfigurieren Sie das Gateway, am Prüfstand machen Sie etwas kaputt. Jede Übung hier gibt Ihnen ein eigenes Labor und prüft Ihre Arbeit.',
    ),
  },
];

/** A card in the corner that leads through the screens. The page stays usable beside it. */
export class Tour {
  readonly element: HTMLElement = h('aside', { class: 'tour', 'aria-label': t('Tour', 'Rundgang') });
  #desk: Desk | undefined;

  constructor() {
    this.element.addEventListener('keydown', ({ key }) => key === 'Escape' && this.#end());
    if (localStorage.getItem(SEEN_SETTING)) return;
    const text = t(
      'Eight short steps show what a gateway does and how to work this lab.',
      'Acht kurze Schritte zeigen, was ein Gateway tut und wie Sie dieses Labor bedienen.',
    );
    this.#card(t('New to gateways?', 'Zum ersten Mal hier?'), text, [
      button(t('Take the tour', 'Rundgang starten'), () => this.start(), 'primary'),
      button(t('Not now', 'Nicht jetzt'), () => this.#end()),
    ]);
  }

  attach(desk: Desk): void {
    this.#desk = desk;
  }

  start(): void {
    this.#show(0);
  }

  #show(index: number): void {
    const [step, desk] = [STEPS[index], this.#desk];
    if (!step || !desk) {
      this.#end();
      return;
    }
    location.hash = `#/${step.screen}`;
    desk.tell(undefined);
    document.body.dataset.spotlight = step.part ?? '';
    const experiment = step.experiment && experiments(desk)[step.experiment];
    const last = index === STEPS.length - 1;
    const next = button(last ? t('Done', 'Fertig') : t('Next', 'Weiter'), () => this.#show(index + 1), 'primary');
    this.#card(`${index + 1}/${STEPS.length} · ${step.title}`, step.text, [
      experiment && actionButton(desk, experiment),
      index > 0 && button(t('Back', 'Zurück'), () => this.#show(index - 1), 'quiet'),
      next,
      !last && button(t('End the tour', 'Beenden'), () => this.#end(), 'quiet'),
    ]);
    next.focus({ preventScroll: true });
    if (step.part) requestAnimationFrame(() => bringAbove(this.element, step.part));
  }

  #card(title: string, text: string, buttons: Child): void {
    fill(this.element, h('div', { role: 'status' }, h('h2', {}, title), h('p', {}, text)), row(buttons));
  }

  #end(): void {
    localStorage.setItem(SEEN_SETTING, 'yes');
    document.body.dataset.spotlight = '';
    fill(this.element);
  }
}

function button(label: string, onclick: () => void, style?: string): HTMLElement {
  return h('button', { type: 'button', class: style, onclick }, label);
}

/** On a narrow screen the card would hide what it speaks of. */
function bringAbove(card: HTMLElement, part: string | undefined): void {
  const box = document.querySelector(`[data-part=${part}]`)?.getBoundingClientRect();
  const { top, left } = card.getBoundingClientRect();
  if (box && left < innerWidth / 4) scrollBy(0, box.bottom - top + MARGIN);
}
