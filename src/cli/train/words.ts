import type { Language } from '../../training/text.ts';

const ENGLISH = {
  columns: ['No', 'Exercise', 'Level', 'Min', 'State', 'Title'],
  progressColumns: ['Exercise', 'State', 'Checks', 'Hints', 'Solution', 'Passed at'],
  basic: 'basic',
  intermediate: 'intermediate',
  advanced: 'advanced',
  new: '-',
  started: 'started',
  passed: 'passed',
  seen: 'seen',
  begin: 'Begin with `smgw train start ID`, or with its number.',
  tally: (passed: number, all: number): string => `${passed} of ${all} exercises passed.`,
  building: 'Building the lab …',
  files: 'Files',
  workplace: 'Workplace',
  seed: 'Seed',
  elsewhere:
    'Leave this running. In a second terminal, change to the workplace: there `smgw admin`, `smgw bench` and `smgw emt` reach this lab, and `smgw train task`, `hint`, `check`, `reset`, `solution` and `stop` this exercise.',
  prompt:
    'Type commands here, with or without `smgw`: `admin …`, `bench …`, `emt …`, and `task`, `hint`, `check`, `reset`, `solution`, `show FILE`, `quit`. A second terminal in the workplace does as well.',
  hint: (number: number, all: number): string => `Hint ${number} of ${all}`,
  noMoreHints: 'There are no more hints. `smgw train solution` shows the worked solution.',
  watched: (span: string): string => `The check watched the lab for ${span} of its time.`,
  success: 'Passed.',
  failure: (open: number, all: number): string => `Not yet: ${open} of ${all} goals open.`,
  write: (file: string): string => `Save as ${file}:`,
  wasReset: 'The lab is back at its start. Your own files are still there, and those you edited end in .bak.',
  stopped: 'The exercise has ended. Your progress is kept.',
};

const GERMAN: typeof ENGLISH = {
  columns: ['Nr', 'Übung', 'Stufe', 'Min', 'Stand', 'Titel'],
  progressColumns: ['Übung', 'Stand', 'Prüfungen', 'Hinweise', 'Lösung', 'Bestanden am'],
  basic: 'leicht',
  intermediate: 'mittel',
  advanced: 'schwer',
  new: '-',
  started: 'begonnen',
  passed: 'bestanden',
  seen: 'gesehen',
  begin: 'Beginnen Sie mit `smgw train start ID` oder mit der Nummer.',
  tally: (passed, all) => `${passed} von ${all} Übungen bestanden.`,
  building: 'Das Labor wird aufgebaut …',
  files: 'Dateien',
  workplace: 'Arbeitsplatz',
  seed: 'Seed',
  elsewhere:
    'Lassen Sie dies laufen und wechseln Sie in einem zweiten Terminal zum Arbeitsplatz. Dort erreichen `smgw admin`, `smgw bench` und `smgw emt` dieses Labor, und `smgw train task`, `hint`, `check`, `reset`, `solution` und `stop` diese Übung.',
  prompt:
    'Geben Sie hier Befehle ein, mit oder ohne `smgw`: `admin …`, `bench …`, `emt …` sowie `task`, `hint`, `check`, `reset`, `solution`, `show DATEI`, `quit`. Ein zweites Terminal am Arbeitsplatz geht ebenso.',
  hint: (number, all) => `Hinweis ${number} von ${all}`,
  noMoreHints: 'Mehr Hinweise gibt es nicht. `smgw train solution` zeigt die Musterlösung.',
  watched: (span) => `Die Prüfung hat das Labor ${span} seiner Zeit beobachtet.`,
  success: 'Bestanden.',
  failure: (open, all) => `Noch nicht: ${open} von ${all} Zielen offen.`,
  write: (file) => `Speichern Sie als ${file}:`,
  wasReset: 'Das Labor steht wieder am Anfang. Ihre eigenen Dateien sind noch da; bearbeitete enden auf .bak.',
  stopped: 'Die Übung ist beendet. Ihr Fortschritt bleibt erhalten.',
};

export type Words = typeof ENGLISH;

export const WORDS: Readonly<Record<Language, Words>> = { en: ENGLISH, de: GERMAN };
