import { Rejection } from '../base/rejection.ts';

/** The name and type under which one part offers something to the others: `const METERING: Service<Metering> = { name: 'metering' }`. */
export interface Service<T> {
  readonly name: string;
  /** Only carries the type. */
  readonly type?: T;
}

/** Parts restart one by one, so look a service up when you need it, and do not keep it. */
export class Services {
  readonly #offered = new Map<string, unknown>();

  /** Returns the function that withdraws the offer. */
  offer<T>({ name }: Service<T>, implementation: T): () => void {
    this.#offered.set(name, implementation);
    return () => this.#offered.get(name) === implementation && this.#offered.delete(name);
  }

  find<T>({ name }: Service<T>): T | undefined {
    return this.#offered.get(name) as T | undefined;
  }

  get<T>(service: Service<T>): T {
    const found = this.find(service);
    if (found === undefined) throw new Rejection('service.busy', `the gateway's ${service.name} is not running`);
    return found;
  }
}
