import { refusalOf } from './api.ts';
import type { Changes } from './contract/admin.ts';
import { commandLine, type Desk } from './desk.ts';
import { type Child, drawing, fill, h } from './dom.ts';
import { t } from './language.ts';
import { commandBox, doneNote, refusalNote, row, waiting } from './widgets.ts';

export type Choices = readonly (readonly [value: string, label: string])[];
/** The fields that are not empty, by name. */
export type Entered = Readonly<Record<string, string>>;

export interface Action {
  readonly label: string;
  readonly style?: 'primary' | 'danger';
  /** The arguments of `smgw` that do the same. */
  readonly command?: readonly string[];
  /** Asked first, for what cannot be undone. */
  readonly question?: string;
  /** Gives the words for its success. */
  run(): Promise<Child>;
}

export interface Form {
  readonly label: string;
  readonly fields: Child;
  /** The arguments of each `smgw` command that it stands for. */
  commands?(entered: Entered): readonly (readonly string[])[];
  run(entered: Entered): Promise<Child>;
}

interface TextOptions {
  readonly value?: string;
  readonly example?: string;
  readonly required?: boolean;
  /** For keys and codes. */
  readonly wide?: boolean;
  readonly type?: 'number' | 'search';
}

export function field(label: string, control: HTMLElement): HTMLElement {
  return h('label', { class: 'field' }, h('span', {}, label), control);
}

export function textField(
  name: string,
  label: string,
  { example, wide = false, ...rest }: TextOptions = {},
): HTMLElement {
  const input = h('input', { name, placeholder: example, autocomplete: 'off', spellcheck: 'false', ...rest });
  return h('label', { class: wide ? 'field wide' : 'field' }, h('span', {}, label), input);
}

export function choiceField(name: string, label: string, choices: Choices, chosen?: string): HTMLElement {
  const options = choices.map(([value, text]) => h('option', { value, selected: value === chosen }, text));
  return field(label, h('select', { name }, options));
}

export function tickField(name: string, label: string, checked = false): HTMLElement {
  return h('label', { class: 'tick' }, h('input', { type: 'checkbox', name, checked }), label);
}

/** A choice, and those fields that go with what is chosen. */
export function branching(choice: HTMLElement, branches: Readonly<Record<string, readonly HTMLElement[]>>): Child {
  const fields = [...new Set(Object.values(branches).flat())];
  const show = (): void => {
    const wanted = branches[choice.querySelector('select')?.value ?? ''] ?? [];
    for (const one of fields) {
      one.hidden = !wanted.includes(one);
      one.querySelector('input, select')?.toggleAttribute('disabled', !wanted.includes(one));
    }
  };
  choice.addEventListener('input', show);
  show();
  return [choice, fields];
}

export function enteredIn(form: HTMLFormElement): Entered {
  const texts = [...new FormData(form)].map(([name, value]) => [name, `${value instanceof File ? value.name : value}`]);
  return Object.fromEntries(texts.map(([name, text]) => [name, text?.trim()]).filter(([, text]) => text));
}

/** `--id X --install-code Y` */
export function flags(entered: Entered): string[] {
  return Object.entries(entered).flatMap(([name, value]) => [
    `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`,
    value,
  ]);
}

/** Fields that only choose what is shown. */
export function filters(fields: Child, changed: (entered: Entered) => void): HTMLFormElement {
  const onsubmit = (event: Event): void => event.preventDefault();
  const form = h('form', { class: 'filters', onsubmit, oninput: () => changed(enteredIn(form)) }, fields);
  return form;
}

/** Does something at once. Its outcome and its command appear at the foot of the page. */
export function actionButton(desk: Desk, { label, style, command, question, run }: Action): HTMLButtonElement {
  const line = command && commandLine(desk, command);
  const onclick = async (): Promise<void> => {
    if (button.ariaBusy || (question && !confirm(question))) return;
    desk.tell(waiting(`${label} …`));
    desk.tell([await outcomeOf(desk, button, run), line && commandBox(line)]);
  };
  const button = h('button', { type: 'button', class: style, title: line, onclick }, label);
  return button;
}

/** A form whose command follows what is typed. */
export function actionForm(desk: Desk, { label, fields, commands, run }: Form): HTMLFormElement {
  const [preview, outcome] = [h('div'), h('div', { role: 'status' })];
  const button = h('button', { class: 'primary' }, label);
  const draw = drawing<string>(preview, commandBox);
  const oninput = (): void =>
    commands &&
    draw(
      commands(enteredIn(form))
        .map((words) => commandLine(desk, words))
        .join('\n'),
    );
  const onsubmit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (button.ariaBusy) return;
    desk.tell(undefined);
    fill(outcome, waiting(`${label} …`));
    fill(outcome, await outcomeOf(desk, button, () => run(enteredIn(form))));
  };
  const form = h('form', { oninput, onsubmit }, h('div', { class: 'fields' }, fields), row(button), outcome, preview);
  oninput();
  return form;
}

export function changesText({ changes }: Changes): string {
  const words = {
    installed: t('Installed', 'Installiert'),
    changed: t('Changed', 'Geändert'),
    removed: t('Removed', 'Entfernt'),
  };
  const sentences = changes.map(({ change, kind, id }) => `${words[change]}: ${kind} ${id}.`);
  return sentences.join(' ') || t('Nothing changed: it was installed before.', 'Nichts geändert: Es war schon da.');
}

async function outcomeOf(desk: Desk, button: HTMLElement, run: () => Promise<Child>): Promise<Child> {
  // A disabled button would lose the keyboard's focus.
  button.ariaBusy = 'true';
  const outcome = await run().then(doneNote, (error: unknown) => refusalNote(refusalOf(error)));
  button.ariaBusy = null;
  desk.refresh();
  return outcome;
}
