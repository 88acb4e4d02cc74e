import type { Markup } from '../../protocol/xml/html.ts';
import type { HanResponse } from './exchange.ts';

export function htmlResponse(page: Markup): HanResponse {
  return { status: 200, headers: { 'content-type': 'text/html; charset=utf-8' }, body: page.toString() };
}
