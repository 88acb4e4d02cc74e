import { refusalOf } from '../api.ts';
import type { Refusal } from '../contract/common.ts';
import type { Desk } from '../desk.ts';
import { fill, h } from '../dom.ts';
import { t } from '../language.ts';
import { doneNote, note, refusalNote } from '../widgets.ts';

const TYPING_PAUSE = 200;

/** A YAML editor that checks its text with the gateway's schemas while it is typed. A draft outlives the screen. */
export class ProfileEditor {
  readonly element: HTMLElement;
  readonly #desk: Desk;
  readonly #area = h('textarea', {
    spellcheck: 'false',
    wrap: 'off',
    'aria-label': t('Profiles as YAML', 'Profile als YAML'),
  });
  readonly #gutter = h('pre', { class: 'gutter', 'aria-hidden': 'true' });
  readonly #verdict = h('div', { role: 'status' });
  #timer: number | undefined;

  constructor(desk: Desk) {
    this.#desk = desk;
    this.element = h('div', { class: 'stack' }, h('div', { class: 'editor' }, this.#gutter, this.#area), this.#verdict);
    this.#area.addEventListener('input', () => this.#changed());
    this.#area.addEventListener('paste', (event) => this.#indentPem(event));
    this.#area.addEventListener('scroll', () => this.#gutter.scrollTo(0, this.#area.scrollTop));
    this.#area.value = sessionStorage.getItem(this.#draftKey) ?? '';
    this.#changed();
  }

  get text(): string {
    return this.#area.value;
  }

  load(text: string): void {
    this.#area.value = text;
    this.#area.setSelectionRange(0, 0);
    this.#area.focus();
    this.#area.dispatchEvent(new Event('input', { bubbles: true }));
  }

  /** Numbers the lines, and marks that of a refusal. */
  mark(refusal?: Refusal): void {
    const numbers = this.text.split('\n').map((_, index) => `${index + 1}\n`);
    const at = (refusal?.position?.line ?? 0) - 1;
    const marked = [numbers.slice(0, at).join(''), h('mark', {}, numbers[at]), numbers.slice(at + 1).join('')];
    fill(this.#gutter, at < 0 ? numbers.join('') : marked, '\n\n');
    this.#gutter.scrollTo(0, this.#area.scrollTop);
    this.#area.ariaInvalid = String(refusal !== undefined);
  }

  get #draftKey(): string {
    return `smgw.draft.${this.#desk.snapshot.key}`;
  }

  /** In YAML every line of a pasted certificate needs the indentation of the line that it lands on. */
  #indentPem(event: ClipboardEvent): void {
    const pasted = event.clipboardData?.getData('text').trim() ?? '';
    if (!pasted.startsWith('-----BEGIN')) return;
    event.preventDefault();
    const { selectionStart: start, selectionEnd: end } = this.#area;
    const indent = /^ */.exec(this.text.slice(this.text.slice(0, start).lastIndexOf('\n') + 1, start))?.[0] ?? '';
    this.#area.setRangeText(pasted.replace(/\r?\n\s*/g, `\n${indent}`), start, end, 'end');
    this.#changed();
  }

  #changed(): void {
    this.mark();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#validate(), TYPING_PAUSE);
  }

  async #validate(): Promise<void> {
    const { text } = this;
    if (text.trim() === '') {
      const hint = t(
        'Start from an example, edit an installed profile, or paste a file.',
        'Beginnen Sie mit einem Beispiel, bearbeiten Sie ein Profil oder fügen Sie eine Datei ein.',
      );
      fill(this.#verdict, note(hint));
    } else {
      const { profiles, refusal } = await this.#desk
        .call('admin.validate', { text })
        .catch((error: unknown) => ({ profiles: [], refusal: refusalOf(error) }));
      if (text !== this.text) return;
      const names = profiles.map(({ kind, id }) => `${kind} ${id}`).join(', ');
      fill(this.#verdict, refusal ? refusalNote(refusal) : doneNote(`${t('Well-formed', 'Formal gültig')}: ${names}`));
      this.mark(refusal);
    }
    sessionStorage.setItem(this.#draftKey, text);
  }
}
