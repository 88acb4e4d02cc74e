import { escapeXml } from './write.ts';

/** Text that is safe as HTML. Only `html` makes it. */
class Markup {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }
}

export type { Markup };

/** `undefined` and `false` leave nothing, so that parts can be conditional. */
export type Content = Markup | string | number | undefined | false | readonly Content[];

/** A template whose values stay text, in elements and in double-quoted attributes. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(parts.reduce((text, part, index) => text + render(values[index - 1]) + part));
}

function render(content: Content): string {
  if (content === undefined || content === false) return '';
  if (content instanceof Markup) return content.toString();
  return typeof content === 'object' ? content.map(render).join('') : escapeXml(String(content));
}
