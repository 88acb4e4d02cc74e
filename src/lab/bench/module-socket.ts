import { Rejection } from '../../base/rejection.ts';
import type { SecurityModule } from '../../security-module/security-module.ts';

/** Where the security module sits on the board. While it has failed, no call to it is answered. */
export class ModuleSocket {
  failed = false;
  readonly #open: () => Promise<SecurityModule>;

  constructor(open: () => Promise<SecurityModule>) {
    this.#open = open;
  }

  async open(): Promise<SecurityModule> {
    return new Proxy(await this.#open(), {
      get: (module, name) => {
        const operation: unknown = Reflect.get(module, name);
        if (typeof operation !== 'function') return operation;
        return (...parameters: unknown[]): unknown =>
          this.failed && name !== 'close'
            ? Promise.reject(new Rejection('module.unavailable', 'the security module does not answer'))
            : operation.apply(module, parameters);
      },
    });
  }
}
