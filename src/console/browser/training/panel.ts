import { refusalOf } from '../api.ts';
import type { Briefing, SolutionStep, Verdict } from '../contract/training.ts';
import type { Desk } from '../desk.ts';
import { type Child, fill, giveFocus, h } from '../dom.ts';
import { t, worded } from '../language.ts';
import {
  badge,
  commandBox,
  copyButton,
  inline,
  loading,
  mono,
  note,
  prose,
  refusalNote,
  row,
  waiting,
} from '../widgets.ts';

/** The task, its hints and its check, beside every screen. */
export function exercisePanel(desk: Desk): Child {
  const load = async (): Promise<Child> => briefingView(desk, await desk.call('training.briefing'));
  return loading(load, waiting(t('Loading…', 'Wird geladen …'))).element;
}

function briefingView(desk: Desk, briefing: Briefing): Child {
  const [outcome, help] = [
    h('div', { class: 'stack', role: 'status' }),
    h('div', { class: 'stack', 'aria-live': 'polite' }),
  ];
  const button = (label: string, run: () => Promise<unknown>, style?: string): HTMLButtonElement => {
    const onclick = async (): Promise<void> => {
      if (element.ariaBusy) return;
      element.ariaBusy = 'true';
      await run().catch((error: unknown) => fill(outcome, refusalNote(refusalOf(error))));
      element.ariaBusy = null;
      desk.refresh();
    };
    const element = h('button', { type: 'button', class: style, onclick }, label);
    return element;
  };
  const showHelp = ({ hints, hintsLeft, solution }: Briefing): void => {
    fill(help, hints.map(hintView), solution && solutionView(solution));
    hint.textContent = `${t('Hint', 'Hinweis')} (${hintsLeft})`;
    hint.hidden = hintsLeft === 0;
    solve.hidden = solution !== undefined;
  };
  const reveal = (more: Briefing): void => {
    showHelp(more);
    if (document.activeElement?.matches('body, [hidden]')) giveFocus(help);
    help.lastElementChild?.scrollIntoView({ block: 'nearest' });
  };
  const check = async (): Promise<void> => {
    fill(outcome, waiting(t('Checking…', 'Wird geprüft …')));
    fill(outcome, verdictView(await desk.call('training.check')));
    outcome.scrollIntoView({ block: 'nearest' });
    dispatchEvent(new Event('smgw-checked'));
  };
  const reset = async (): Promise<void> => {
    if (confirm(t('Undo all your changes?', 'Alle Änderungen verwerfen?'))) await desk.call('training.reset');
  };
  const end = async (): Promise<void> => {
    await desk.call('training.end');
    location.hash = '#/training';
  };
  const hint = button('', () => desk.call('training.hint').then(reveal));
  const solve = button(t('Solution', 'Lösung'), () => desk.call('training.solution').then(reveal));
  showHelp(briefing);
  const clock = t(
    `This lab’s clock starts paused; jump ahead to let things happen. A check moves it on by ${briefing.watch}.`,
    `Die Uhr dieses Labors steht anfangs; spulen Sie vor, damit etwas geschieht. Eine Prüfung stellt sie um ${briefing.watch} weiter.`,
  );
  return [
    h('div', {}, badge(t('Exercise lab', 'Übungslabor'), 'wan'), h('h2', {}, worded(briefing.title))),
    h('details', { open: true }, h('summary', {}, t('Task', 'Aufgabe')), taskView(briefing)),
    row(button(t('Check my work', 'Ergebnis prüfen'), check, 'primary'), hint, solve),
    outcome,
    help,
    note(clock),
    row(button(t('Reset', 'Zurücksetzen'), reset), button(t('Leave the exercise', 'Übung verlassen'), end)),
  ];
}

function taskView({ task, files, workplace }: Briefing): Child {
  const terminal = t(
    'The administrator’s desk and the bench do what the commands do. Or use a terminal in ',
    'Administrator und Prüfstand können, was die Befehle können. Oder nutzen Sie ein Terminal in ',
  );
  return h(
    'div',
    { class: 'stack' },
    prose(worded(task)),
    Object.entries(files).map(([name, content]) => handout(name, content)),
    note(terminal, mono(workplace)),
  );
}

function handout(name: string, content: string): Child {
  return h(
    'div',
    { class: 'handout' },
    row(
      mono(name),
      copyButton(() => content),
    ),
    h('pre', { tabindex: 0 }, content),
  );
}

function hintView(hint: Briefing['hints'][number], index: number): Child {
  return h(
    'p',
    { class: 'outcome warn' },
    h('strong', {}, `${t('Hint', 'Hinweis')} ${index + 1}: `),
    inline(worded(hint)),
  );
}

function solutionView(steps: readonly SolutionStep[]): Child {
  const stepView = ({ text, file, commands }: SolutionStep): Child =>
    h(
      'li',
      {},
      h(
        'div',
        { class: 'stack' },
        prose(worded(text)),
        file && handout(file.name, file.content),
        commands.map(commandBox),
      ),
    );
  return h('ol', { class: 'steps', 'aria-label': t('Worked solution', 'Musterlösung') }, steps.map(stepView));
}

function verdictView({ passed, findings, debriefing }: Verdict): Child {
  const title = passed ? t('Passed. Well done!', 'Bestanden. Gut gemacht!') : t('Not yet.', 'Noch nicht.');
  const findingView = ({ passed: met, text, advice }: Verdict['findings'][number]): Child =>
    h(
      'li',
      {},
      badge(met ? t('met', 'erfüllt') : t('open', 'offen'), met ? 'good' : 'bad'),
      h('span', {}, inline(worded(text)), !met && advice && note(inline(worded(advice)))),
    );
  return [
    h('p', { class: `outcome ${passed ? 'good' : 'bad'}` }, h('strong', {}, title)),
    h('ul', { class: 'findings' }, findings.map(findingView)),
    debriefing.map((text) => prose(worded(text))),
    passed && h('a', { href: '#/training' }, t('Choose the next exercise →', 'Nächste Übung wählen →')),
  ];
}
