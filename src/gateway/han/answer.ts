import { Rejection } from '../../base/rejection.ts';
import { type HanRequest, type HanResponse, HttpRefusal, json, refusing } from './exchange.ts';
import { asset, refusalPage } from './portal/portal.ts';

/** No page has a script, and none loads anything from elsewhere. */
const PROTECTION = {
  'content-security-policy':
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};

/** What holds for every request at the HAN: headers that protect it, and refusals in the form that the client reads. */
export async function answer(
  request: HanRequest,
  route: () => HanResponse | Promise<HanResponse>,
): Promise<HanResponse> {
  let response: HanResponse;
  try {
    requireOwnOrigin(request);
    response = asset(request) ?? (await route());
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    const browser = request.headers.accept?.includes('text/html');
    response = refusing(error, browser ? refusalPage(request, error) : json({ error }));
  }
  return { ...response, headers: { ...PROTECTION, ...response.headers } };
}

/** A browser adds its user's password or certificate to a form that any other site submits. */
function requireOwnOrigin({ method, headers: { origin, host } }: HanRequest): void {
  if (method === 'GET' || origin === undefined || origin === `https://${host}`) return;
  throw new HttpRefusal(403, 'han.origin', 'this request was made by a page of another site');
}
