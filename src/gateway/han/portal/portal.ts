import type { Rejection } from '../../../base/rejection.ts';
import { html } from '../../../protocol/xml/html.ts';
import { attachment, type HanRequest, type HanResponse, notFound, requireMethod } from '../exchange.ts';
import type { ConsumerView, DeviceView, TechnicianView } from '../views.ts';
import { Language } from './language.ts';
import { choice, framed, LOGO, type Page } from './layout.ts';
import { consumptionPage } from './pages/consumption.ts';
import { devicePage, servicePage } from './pages/device.ts';
import { download, downloadsPage } from './pages/downloads.ts';
import { logPage } from './pages/log.ts';
import { overviewPage } from './pages/overview.ts';
import { recipientsPage } from './pages/recipients.ts';
import { registersPage } from './pages/registers.ts';
import { STYLE } from './style.ts';

const CONSUMER_PAGES = [
  overviewPage,
  consumptionPage,
  registersPage,
  recipientsPage,
  logPage,
  downloadsPage,
  devicePage,
];
const TECHNICIAN_PAGES = [servicePage, logPage];

export async function serveConsumerPortal(request: HanRequest, view: ConsumerView): Promise<HanResponse> {
  if (request.path === '/download') {
    requireMethod(request, 'GET');
    return download({ view, query: request.query, language: new Language(request) });
  }
  if (request.path === '/certificate') {
    requireMethod(request, 'GET');
    const { signature, subCa } = view.certificates();
    return attachment(`${view.gatewayId}.pem`, 'application/x-pem-file', signature.pem + subCa.pem);
  }
  if (request.path === '/self-test') return selfTest(request, view, devicePage.path);
  return servePage(request, view, view.username, CONSUMER_PAGES);
}

export function serveTechnicianPortal(request: HanRequest, view: TechnicianView): HanResponse {
  if (request.path === '/self-test') return selfTest(request, view, servicePage.path);
  return servePage(request, view, view.technicianId, TECHNICIAN_PAGES);
}

/** The same for every gateway, so that the page of a refused login can use them too. */
export function asset({ method, path }: HanRequest): HanResponse | undefined {
  if (method !== 'GET') return undefined;
  const typed = (type: string): HanResponse['headers'] => ({ 'content-type': type, 'cache-control': 'max-age=3600' });
  if (path === '/portal.css') return { status: 200, headers: typed('text/css; charset=utf-8'), body: STYLE };
  return path === '/portal.svg' ? { status: 200, headers: typed('image/svg+xml'), body: LOGO.toString() } : undefined;
}

function selfTest(request: HanRequest, view: DeviceView, back: string): HanResponse {
  requireMethod(request, 'POST');
  view.startSelfTest();
  return { status: 303, headers: { location: back } };
}

function servePage<View extends DeviceView>(
  request: HanRequest,
  view: View,
  user: string,
  pages: readonly Page<View>[],
): HanResponse {
  const page = pages.find(({ path }) => path === request.path);
  if (!page) throw notFound('page');
  requireMethod(request, 'GET');
  const language = new Language(request);
  const { say } = language;
  const frame = {
    title: say(...page.title),
    identity: `${view.gatewayId} · ${user}`,
    navigation: pages.map((other) => choice(other.path, say(...other.title), other === page)),
  };
  const alert = say(
    'Das Gateway hat eine Störung erkannt und ist im sicheren Zustand.',
    'The gateway has found a fault and is in a secure state.',
  );
  return framed(request, language, frame, [
    view.status().state === 'secure' && html`<p class="alert" role="alert">${alert}</p>`,
    page.render({ view, query: request.query, language }),
  ]);
}

const EXPLANATIONS: Readonly<Record<string, readonly [german: string, english: string]>> = {
  'han.unauthenticated': ['Bitte melden Sie sich an', 'Please log in'],
  'han.blocked': [
    'Nach mehreren Fehlversuchen für 5 Minuten gesperrt',
    'Blocked for 5 minutes after several failed logins',
  ],
  'han.not-found': ['Diese Seite gibt es nicht', 'There is no such page'],
  'han.self-test': [
    'Der letzte Selbsttest ist keine 10 Minuten her',
    'The last self-test was less than 10 minutes ago',
  ],
};

export function refusalPage(request: HanRequest, refusal: Rejection): HanResponse {
  const language = new Language(request);
  const title = language.say(...(EXPLANATIONS[refusal.code] ?? ['Das ging nicht', 'That did not work']));
  const content = html`<section class="card"><p>${refusal.describe()}</p><a href="/">${language.say('Zur Startseite', 'To the first page')} ›</a></section>`;
  return framed(request, language, { title }, content);
}
