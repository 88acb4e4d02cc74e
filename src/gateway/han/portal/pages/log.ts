import { html, type Markup } from '../../../../protocol/xml/html.ts';
import type { LogRecord } from '../../../audit/log-record.ts';
import { type DeviceView, severityOf } from '../../views.ts';
import type { Language } from '../language.ts';
import { badge, empty, link, type Page, table } from '../layout.ts';

const PAGE = 50;

export const logPage: Page<DeviceView> = {
  path: '/log',
  title: ['Logbuch', 'Log'],
  render({ view, query, language }) {
    const { say } = language;
    const fromIndex = /^\d{1,15}$/.test(query.get('from') ?? '') ? Number(query.get('from')) : undefined;
    const entries = view.log({ fromIndex, count: PAGE + 1, newestFirst: true });
    if (entries.length === 0) return empty(say('Das Logbuch ist leer.', 'The log is empty.'));
    const rows = entries
      .slice(0, PAGE)
      .map((entry) => [
        language.exactTime(Date.parse(entry.datetime)),
        levelBadge(language, entry),
        html`${messageOf(language, entry)}<small>${say('Nr.', 'No.')} ${entry.record_number} · ${entry.event_type}${(entry.count ?? 1) > 1 && ` · ${entry.count}×`}</small>${entry.evidence && html`<details><summary>Details</summary><code>${entry.evidence}</code></details>`}`,
      ]);
    const older = entries[PAGE]?.record_number;
    return html`<section class="card">${table('stacked', [say('Zeit', 'Time'), say('Stufe', 'Level'), say('Ereignis', 'Event')], rows)}</section>
<div class="controls spread">
${fromIndex !== undefined && html`<a href="/log">‹ ${say('Neueste', 'Newest')}</a>`}
${older !== undefined && html`<a rel="next" href="${link('/log', { from: String(older) })}">${say('Ältere', 'Older')} ›</a>`}
</div>`;
  },
};

/** Records name times in UTC; the portal shows none but Berlin's. */
function messageOf(language: Language, { message, message_de: german = message }: LogRecord): string {
  const instants = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g;
  return language.say(german, message).replace(instants, (time) => language.dateTime(Date.parse(time)));
}

function levelBadge({ say }: Language, entry: LogRecord): Markup {
  const severity = severityOf(entry);
  if (severity === 6) return badge('plain', 'Info');
  return severity === 4 ? badge('warn', say('Warnung', 'Warning')) : badge('bad', say('Fehler', 'Error'));
}
