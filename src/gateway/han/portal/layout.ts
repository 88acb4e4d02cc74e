import { type Content, html, type Markup } from '../../../protocol/xml/html.ts';
import type { HanRequest, HanResponse } from '../exchange.ts';
import { withHeaders } from '../exchange.ts';
import { htmlResponse } from '../html.ts';
import type { DeviceView } from '../views.ts';
import type { Language } from './language.ts';

/** What a page is made from. */
export interface Visit<View extends DeviceView = DeviceView> {
  readonly view: View;
  readonly query: URLSearchParams;
  readonly language: Language;
}

export interface Page<View extends DeviceView> {
  readonly path: string;
  readonly title: readonly [german: string, english: string];
  render(visit: Visit<View>): Content;
}

export interface Frame {
  readonly title: string;
  readonly navigation?: Content;
  readonly identity?: string;
}

export function framed(request: HanRequest, language: Language, frame: Frame, content: Content): HanResponse {
  const other = language.say('en', 'de');
  const switched = link('', { ...Object.fromEntries(request.query), lang: other });
  const page = html`<!DOCTYPE html>
<html lang="${language.code}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${frame.title} · Smart Meter Gateway</title>
<link rel="stylesheet" href="/portal.css">
<link rel="icon" href="/portal.svg">
</head>
<body>
<header>
<div class="masthead">
<a class="brand" href="/">${LOGO}<span>Smart Meter Gateway<small>${frame.identity}</small></span></a>
<a class="language" lang="${other}" href="${switched}">${language.say('English', 'Deutsch')}</a>
</div>
<nav>${frame.navigation}</nav>
</header>
<main><h1>${frame.title}</h1>${content}</main>
<footer>${language.say(
    'Emuliertes Gerät für Tests, nicht zur Abrechnung. Alle Zeiten in deutscher Ortszeit.',
    'An emulated device for tests, not for billing. All times are German local time.',
  )}</footer>
</body>
</html>`;
  const remembered = { 'set-cookie': `lang=${language.code}; Path=/; Secure; HttpOnly; SameSite=Lax` };
  return withHeaders(htmlResponse(page), request.query.has('lang') ? remembered : {});
}

export const LOGO: Markup = html`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" aria-hidden="true">
<rect width="32" height="32" rx="8" fill="#0f8b7d"/><path d="M18 5 9 18h6l-1 9 9-13h-6z" fill="#fff"/></svg>`;

export function link(path: string, parameters: Readonly<Record<string, string>>): string {
  return `${path}?${new URLSearchParams(parameters)}`;
}

export function choice(href: string, label: string, chosen: boolean): Markup {
  return html`<a href="${href}"${chosen && html` aria-current="page"`}>${label}</a>`;
}

export function card(title: string, subtitle: Content, content: Content): Markup {
  return html`<section class="card"><h2>${title}</h2>${subtitle && html`<p class="muted">${subtitle}</p>`}${content}</section>`;
}

export function badge(tone: 'good' | 'warn' | 'bad' | 'plain', text: string): Markup {
  return html`<span class="badge ${tone}">${text}</span>`;
}

export function facts(rows: readonly (readonly [name: string, value: Content] | false)[]): Markup {
  return html`<dl>${rows.map((row) => row && html`<div><dt>${row[0]}</dt><dd>${row[1]}</dd></div>`)}</dl>`;
}

/** On a narrow screen, the rows of a `stacked` table become blocks; in `figures` the last column is a number. */
export function table(
  style: 'stacked' | 'figures',
  heads: readonly string[],
  rows: readonly (readonly Content[])[],
): Markup {
  return html`<table class="${style}"><thead><tr>${heads.map((head) => html`<th scope="col">${head}</th>`)}</tr></thead>
<tbody>${rows.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>\n`)}</tbody></table>`;
}

export function empty(text: string): Markup {
  return html`<p class="empty">${text}</p>`;
}

export function noProfiles({ say }: Language): Markup {
  return empty(say('Für Sie ist noch kein Tarif eingerichtet.', 'No tariff has been set up for you yet.'));
}
