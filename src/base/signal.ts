/** What a listener sees of a `Signal`. */
export interface Subscribable<T> {
  /** Returns the function that ends the subscription. */
  on(listener: (value: T) => void): () => void;
}

/** One kind of event. Listeners run at once, in the order in which they subscribed. */
export class Signal<T = void> implements Subscribable<T> {
  #listeners: readonly ((value: T) => void)[] = [];

  on(listener: (value: T) => void): () => void {
    this.#listeners = [...this.#listeners, listener];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== listener);
    };
  }

  emit(value: T): void {
    for (const listener of this.#listeners) listener(value);
  }
}
