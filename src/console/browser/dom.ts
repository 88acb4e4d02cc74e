export type Child = Node | string | false | undefined | readonly Child[];

type Listener = (event: Event) => void;
type Attributes = Readonly<Record<string, string | number | boolean | undefined | Listener>>;

/** An element. A string among its children only ever becomes text. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return equip(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return equip(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...flatten(children));
}

/** Like `fill`, but `parent` takes over the keyboard's focus from what it loses. */
export function refill(parent: HTMLElement, ...children: Child[]): void {
  const hadFocus = parent.contains(document.activeElement);
  fill(parent, children);
  if (hadFocus && !parent.contains(document.activeElement)) giveFocus(parent);
}

/** To something that is no control, and so gets no stop in the order of tabs. */
export function giveFocus(element: HTMLElement): void {
  element.tabIndex = -1;
  element.focus({ preventScroll: true });
}

export function setText(node: Element, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Gives the function that draws `parent` anew, but only when the value differs from the last. */
export function drawing<T>(parent: HTMLElement, draw: (value: T) => Child): (value: T) => void {
  let shown: string | undefined;
  return (value) => {
    const now = JSON.stringify([value]);
    if (now !== shown) refill(parent, draw(value));
    shown = now;
  };
}

/** Gives the function that makes a list show some items. Rows that stay are left alone, and so keep the focus. */
export function listing<T>(list: Element, draw: (item: T) => Element): (items: readonly T[]) => void {
  let rows = new Map<string, Element>();
  return (items) => {
    const before = rows;
    rows = new Map(items.map((item) => [JSON.stringify(item), before.get(JSON.stringify(item)) ?? draw(item)]));
    for (const [key, row] of before) if (!rows.has(key)) row.remove();
    for (const [index, row] of [...rows.values()].entries()) {
      if (list.children[index] !== row) list.insertBefore(row, list.children[index] ?? null);
    }
  };
}

function equip<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.replace(/^on/, ''), value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...flatten(children));
  return element;
}

function flatten(children: readonly Child[]): (Node | string)[] {
  return children.flatMap((child) => {
    if (typeof child === 'string' || child instanceof Node) return [child];
    return child ? flatten(child) : [];
  });
}
