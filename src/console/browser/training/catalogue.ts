import type { ExerciseCard } from '../contract/training.ts';
import type { Desk } from '../desk.ts';
import { type Child, h } from '../dom.ts';
import { actionButton } from '../forms.ts';
import { LANGUAGE, t, worded } from '../language.ts';
import { badge, heading, inline, loading, note, row, saveFile, waiting } from '../widgets.ts';

const LEVELS = {
  basic: t('First steps', 'Erste Schritte'),
  intermediate: t('Daily work', 'Tagesgeschäft'),
  advanced: t('Advanced', 'Für Fortgeschrittene'),
};

export function trainingScreen(desk: Desk): Child {
  const list = loading(() => catalogue(desk), waiting(t('Loading…', 'Wird geladen …')));
  addEventListener('smgw-checked', list.reload, { signal: desk.left });
  return [
    heading(
      t('Training', 'Übungen'),
      t(
        'Practise the administrator’s job. Each exercise runs in a lab of its own, and its check looks at the result, however you got there.',
        'Üben Sie die Arbeit des Administrators. Jede Übung läuft in einem eigenen Labor, und geprüft wird das Ergebnis, nicht der Weg.',
      ),
      t('Trainee', 'Lernende'),
    ),
    list.element,
  ];
}

async function catalogue(desk: Desk): Promise<Child> {
  const { directory, exercises } = await desk.call('training.list');
  const passed = exercises.filter(({ state }) => state === 'passed').length;
  const exports = (['csv', 'json'] as const).map((format) =>
    actionButton(desk, {
      label: t(`Export as ${format.toUpperCase()}`, `Als ${format.toUpperCase()} exportieren`),
      command: ['train', '--dir', directory, 'export', `progress.${format}`],
      async run() {
        saveFile(`progress.${format}`, await desk.call('training.export', { format, language: LANGUAGE }));
        return t('Your browser has saved the file.', 'Ihr Browser hat die Datei gespeichert.');
      },
    }),
  );
  const score = t(`${passed} of ${exercises.length} passed`, `${passed} von ${exercises.length} bestanden`);
  const busy = exercises.some(({ running }) => running);
  return [
    row(h('progress', { value: passed, max: exercises.length, 'aria-label': score }), h('strong', {}, score), exports),
    Object.entries(LEVELS).map(([level, title]) => {
      const cards = exercises.filter((one) => one.level === level).map((one) => exerciseCard(desk, one, busy));
      return cards.length > 0 && [h('h2', { class: 'level' }, title), h('div', { class: 'catalogue' }, cards)];
    }),
  ];
}

function exerciseCard(desk: Desk, { id, title, summary, minutes, state, running }: ExerciseCard, busy: boolean): Child {
  const question = t('This ends the exercise that is running. Go on?', 'Das beendet die laufende Übung. Fortfahren?');
  const start = actionButton(desk, {
    label: running ? t('Continue', 'Fortsetzen') : t('Start', 'Starten'),
    style: running ? 'primary' : undefined,
    question: busy && !running ? question : undefined,
    async run() {
      if (!running) await desk.call('training.start', { id });
      desk.moveTo('exercise');
      location.hash = '#/site';
      return t('Every screen now shows the exercise’s lab.', 'Alle Ansichten zeigen jetzt das Labor der Übung.');
    },
  });
  const states = {
    new: undefined,
    started: badge(t('begun', 'begonnen'), 'warn'),
    passed: badge(t('passed', 'bestanden'), 'good'),
  };
  return h(
    'section',
    { class: 'card', 'aria-label': worded(title) },
    h('h3', {}, worded(title)),
    h('p', {}, inline(worded(summary))),
    row(start, note(`${minutes} min`), states[state]),
  );
}
