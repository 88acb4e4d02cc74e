/** Remembers what was worked out for the newest `limit` keys. What throws or gives `undefined` is not remembered. */
export class Memo<Value> {
  readonly #values = new Map<string, Value>();
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get(key: string, workOut: () => Value): Value {
    const known = this.#values.get(key);
    if (known !== undefined) return known;
    const value = workOut();
    if (value === undefined) return value;
    this.#values.set(key, value);
    for (const oldest of this.#values.keys()) {
      if (this.#values.size <= this.#limit) break;
      this.#values.delete(oldest);
    }
    return value;
  }
}
