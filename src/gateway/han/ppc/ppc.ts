import { InputError, Rejection } from '../../../base/rejection.ts';
import { type Content, html } from '../../../protocol/xml/html.ts';
import {
  attachment,
  cookiesOf,
  type HanRequest,
  type HanResponse,
  HttpRefusal,
  notFound,
  refusing,
  requireMethod,
  withHeaders,
} from '../exchange.ts';
import { htmlResponse } from '../html.ts';
import { meterHistory, meterIds, momentsOf } from '../meters.ts';
import type { ConsumerView } from '../views.ts';
import { leadingPoint, meterDocument, meterProfile, periodIn } from './meter.ts';
import { meterForm, notice, page, rangeForm, valueTable, versionTable } from './pages.ts';
import { meterHandle, type PpcSession, type PpcSessions } from './sessions.ts';

/** The pages of a PPC gateway: a GET logs in, and every other step is a form. */
export async function servePpc(request: HanRequest, view: ConsumerView, sessions: PpcSessions): Promise<HanResponse> {
  requireMethod(request, 'GET', 'POST');
  try {
    return await step(request, view, sessions);
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    // Clients tell a failure by the word.
    return refusing(error, htmlResponse(notice(`Fehler: ${error.describe()}`)));
  }
}

async function step(request: HanRequest, view: ConsumerView, sessions: PpcSessions): Promise<HanResponse> {
  if (request.method !== 'POST') {
    const session = sessions.open(view.consumerId, view.now());
    const welcome = htmlResponse(page(view, session, html`<h1>Willkommen, ${view.username}</h1>`));
    return withHeaders(welcome, {
      'set-cookie': `session=${session.cookie}; Path=/; Secure; HttpOnly; SameSite=Strict`,
    });
  }
  const form = new URLSearchParams(request.body);
  // Home Assistant also sends the value under the name `Cookie`.
  const session = sessions.resume(view.consumerId, [...cookiesOf(request).values()], form.get('tkn'), view.now());
  if (!session) throw new HttpRefusal(403, 'ppc.session', 'the session has ended; log in again with a GET');
  if (form.get('action') !== 'logout') return act(form, view, session);
  sessions.close(view.consumerId);
  return htmlResponse(notice('Sie sind abgemeldet.'));
}

async function act(form: URLSearchParams, view: ConsumerView, session: PpcSession): Promise<HanResponse> {
  const show = (content: Content): HanResponse => htmlResponse(page(view, session, content));
  const action = form.get('action');
  switch (action) {
    case 'meterform':
      return show(meterForm(session, meterIds(view)));
    case 'swversions':
      return show(versionTable(view));
    case 'selftest':
      view.startSelfTest();
      return show(html`<p>Der Selbsttest wurde gestartet.</p>`);
  }
  const meter = meterIds(view).find((id) => meterHandle(session, id) === form.get('mid'));
  if (!meter) throw notFound('action or meter');
  const point = leadingPoint(view, meter);
  const download = async (document: string): Promise<HanResponse> =>
    attachment(`${meter}.cms`, 'application/cms', await view.sign(document));
  switch (action) {
    case 'showMeterProfile':
      return show(meterProfile(point, meter));
    case 'showMeterValuesForm':
      return show(rangeForm(session, meter));
    case 'showMeterValues':
      return show(valueTable(momentsOf(meterHistory(view, meter, 'origin', periodIn(form))).reverse(), 'empty'));
    case 'exportMeterValues':
      return download(await point.signedReport(periodIn(form)));
    case 'exportMeterProfile':
      return download(meterDocument(point, meter));
    default:
      throw new InputError('ppc.action', 'there is no such action');
  }
}
