import { type Account, type Caller, Login, type LoginOptions } from './access/login.ts';
import { answer } from './answer.ts';
import { CONEXA_ROOT, serveConexa } from './conexa/conexa.ts';
import { EMH_ROOT, serveEmh } from './emh.ts';
import type { HanRequest, HanResponse } from './exchange.ts';
import { serveConsumerPortal } from './portal/portal.ts';
import { PPC_PATH } from './ppc/pages.ts';
import { servePpc } from './ppc/ppc.ts';
import { PpcSessions } from './ppc/sessions.ts';
import type { ConsumerView } from './views.ts';

export interface ConsumerInterfaceOptions extends LoginOptions {
  dialects(): readonly ('conexa' | 'emh' | 'ppc')[];
  viewOf(account: Account): ConsumerView;
}

/** IF_GW_CON: finds out who asks, and gives the route that consumer's view and nothing else. */
export class ConsumerInterface {
  readonly #options: ConsumerInterfaceOptions;
  readonly #login: Login;
  readonly #ppcSessions = new PpcSessions();

  constructor(options: ConsumerInterfaceOptions) {
    this.#options = options;
    this.#login = new Login(options);
  }

  serve(request: HanRequest, caller: Caller): Promise<HanResponse> {
    return answer(request, async () => {
      const view = this.#options.viewOf(this.#login.identify(request, caller));
      caller.loggedIn = true;
      const response = await this.#route(request, view);
      if (response.status === 307) {
        caller.redirected = { header: request.headers.authorization ?? '', to: String(response.headers?.location) };
      }
      return response;
    });
  }

  #route(request: HanRequest, view: ConsumerView): Promise<HanResponse> {
    const dialects = this.#options.dialects();
    const under = (root: string): boolean => `${request.path}/`.startsWith(`${root}/`);
    if (dialects.includes('conexa') && under(CONEXA_ROOT)) return serveConexa(request, view);
    if (dialects.includes('emh') && under(EMH_ROOT)) return serveEmh(request, view);
    if (dialects.includes('ppc') && request.path === PPC_PATH) return servePpc(request, view, this.#ppcSessions);
    return serveConsumerPortal(request, view);
  }
}
