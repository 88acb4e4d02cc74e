import type { Duplex } from 'node:stream';

/**
 * A limited number of open connections. When all places are taken, the oldest stranger gives way to a newcomer, so that
 * clients that say nothing cannot lock out those that have something to say.
 */
export class Places<T extends Duplex> {
  readonly #size: number;
  readonly #known: WeakSet<Duplex>;
  readonly #taken = new Set<T>();

  /** Those in `known` keep their place. */
  constructor(size: number, known: WeakSet<Duplex>) {
    this.#size = size;
    this.#known = known;
  }

  /** Closes and returns the connection that had to go, if any. That is the newcomer itself if all others are known. */
  take(newcomer: T): T | undefined {
    this.#taken.add(newcomer.once('close', () => this.#taken.delete(newcomer)));
    if (this.#taken.size <= this.#size) return undefined;
    const leaving = [...this.#taken].find((connection) => !this.#known.has(connection)) ?? newcomer;
    this.#taken.delete(leaving);
    return leaving.destroy();
  }
}
