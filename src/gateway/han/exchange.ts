import type { HttpHeaders, HttpRequest } from '../../base/http-client.ts';
import { InputError, Rejection } from '../../base/rejection.ts';

export interface HanRequest {
  readonly method: string;
  /** Path and query as they were sent. */
  readonly target: string;
  readonly path: string;
  readonly query: URLSearchParams;
  readonly headers: HttpHeaders;
  readonly body: string;
}

export interface HanResponse {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string | string[]>>;
  readonly body?: string | Buffer;
}

export function hanRequest({ verb, target, headers, body }: HttpRequest): HanRequest {
  const [path = ''] = target.split('?', 1);
  const query = new URLSearchParams(target.slice(path.length));
  return { method: verb, target, path, query, headers, body: body.toString() };
}

/** A refusal that has an HTTP status. */
export class HttpRefusal extends Rejection {
  readonly status: number;
  readonly headers: HanResponse['headers'];

  constructor(status: number, code: string, message: string, headers?: HanResponse['headers']) {
    super(code, message);
    this.status = status;
    this.headers = headers;
  }
}

/** The same answer for what does not exist and for what belongs to someone else. */
export function notFound(what: string): HttpRefusal {
  return new HttpRefusal(404, 'han.not-found', `there is no such ${what}`);
}

export function requireMethod({ method }: HanRequest, ...allowed: string[]): void {
  if (allowed.includes(method)) return;
  throw new HttpRefusal(405, 'han.method', `use ${allowed.join(' or ')} here`, { allow: allowed.join(', ') });
}

export function json(value: unknown, status = 200): HanResponse {
  return { status, headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
}

/** Gives `response` the status and headers of a refusal. What is not the client's fault is the gateway's. */
export function refusing(refusal: Rejection, response: HanResponse): HanResponse {
  if (refusal instanceof HttpRefusal) return withHeaders({ ...response, status: refusal.status }, refusal.headers);
  if (refusal.code === 'access.denied') return { ...response, status: 403 };
  return { ...response, status: refusal instanceof InputError ? 400 : 500 };
}

export function attachment(name: string, type: string, body: string | Buffer): HanResponse {
  const disposition = `attachment; filename="${name.replace(/[^\w.-]/g, '_')}"`;
  return { status: 200, headers: { 'content-type': type, 'content-disposition': disposition }, body };
}

export function withHeaders(response: HanResponse, headers: HanResponse['headers']): HanResponse {
  return { ...response, headers: { ...response.headers, ...headers } };
}

export function cookiesOf({ headers }: HanRequest): Map<string, string> {
  const pairs = (headers.cookie ?? '').split(';').map((pair) => pair.trim().split('='));
  return new Map(pairs.map(([name = '', value = '']) => [name, value]));
}
