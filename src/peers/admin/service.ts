import type { Announce } from '../../base/happening.ts';
import type { HttpRequest, HttpResponse } from '../../base/http-client.ts';
import { Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { matchPath } from '../../protocol/cosem/resource.ts';
import { statusFor } from '../../protocol/cosem/status.ts';
import type { Verb } from '../../protocol/management/operation.ts';

export interface ServiceRequest extends HttpRequest {
  /** Who asks, as TLS has shown. */
  readonly gatewayId: string;
  /** The `{fields}` of the route's path. */
  readonly params: Readonly<Record<string, string>>;
}

/** Status 204 and no body, unless given. */
export type ServiceResponse = Partial<HttpResponse>;

export interface ServiceRoute {
  readonly verb: Verb;
  /** Such as `/gwa/firmware/{hash}`. */
  readonly path: string;
  /** Refuses by throwing a `Rejection`, whose code decides the status. */
  handle(request: ServiceRequest): ServiceResponse | Promise<ServiceResponse>;
}

const EMPTY = Buffer.alloc(0);

/** ADMIN-SERVICE: what a gateway may ask of its administrator. */
export class AdminService {
  readonly #routes: ServiceRoute[] = [];
  readonly #announce: Announce;

  constructor(announce: Announce) {
    this.#announce = announce;
  }

  route(route: ServiceRoute): void {
    this.#routes.push(route);
  }

  async answer(gatewayId: string, request: HttpRequest): Promise<HttpResponse> {
    try {
      const { status = 204, headers = {}, body = EMPTY } = await this.#dispatch(gatewayId, request);
      return { status, headers, body };
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      const text = `refused ${request.verb} ${printable(request.target)} from ${gatewayId}: ${error.describe()}`;
      this.#announce({ party: 'admin', kind: 'service.refused', text, tone: 'refusal' });
      return { status: statusFor(error), headers: {}, body: EMPTY };
    }
  }

  #dispatch(gatewayId: string, request: HttpRequest): ServiceResponse | Promise<ServiceResponse> {
    const path = request.target.replace(/\?.*/s, '');
    let known = false;
    for (const route of this.#routes) {
      const params = matchPath(route, path);
      if (params && route.verb === request.verb) return route.handle({ ...request, gatewayId, params });
      known ||= params !== undefined;
    }
    if (known) throw new Rejection('cosem.verb', `this resource does not take ${request.verb}`);
    throw new Rejection('cosem.not-found', 'ADMIN-SERVICE has no such resource');
  }
}
