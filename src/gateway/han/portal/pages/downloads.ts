import { fromBerlin, toBerlin } from '../../../../base/berlin.ts';
import { InputError } from '../../../../base/rejection.ts';
import { DAY, formatInstant, parseInstant } from '../../../../base/time.ts';
import { html, type Markup } from '../../../../protocol/xml/html.ts';
import type { UsagePoint } from '../../../metering/consumer-data.ts';
import type { Period } from '../../../metering/engine/outcome.ts';
import { attachment, type HanResponse, notFound } from '../../exchange.ts';
import { localTime, spansAtMost } from '../../meters.ts';
import type { ConsumerView } from '../../views.ts';
import { noProfiles, type Page, type Visit } from '../layout.ts';
import { pointCard } from './registers.ts';

/** Each value of a signed file costs a signature. */
const LONGEST_DAYS = { signed: 31, xml: 366, csv: 366 } as const;

export const downloadsPage: Page<ConsumerView> = {
  path: '/downloads',
  title: ['Export', 'Downloads'],
  render(visit) {
    const { view, language } = visit;
    const points = view.usagePoints();
    if (points.length === 0) return noProfiles(language);
    const formats = language.say(
      `CSV ist für Tabellenkalkulationen, XML folgt VDE-AR-E 2418-6 (je bis zu ${LONGEST_DAYS.csv} Tage). Die signierte Datei belegt, dass die Werte von diesem Gateway stammen (bis zu ${LONGEST_DAYS.signed} Tage).`,
      `CSV is for spreadsheets, and XML follows VDE-AR-E 2418-6 (up to ${LONGEST_DAYS.csv} days each). The signed file proves that the values come from this gateway (up to ${LONGEST_DAYS.signed} days).`,
    );
    return html`<p class="muted">${formats} <a href="/certificate">${language.say('Zertifikat zum Prüfen der Signatur', 'Certificate for checking the signature')}</a></p>
${points.map((point) => pointCard(language, point, form(visit, point)))}`;
  },
};

function form({ view, language: { say } }: Visit, point: UsagePoint): Markup {
  const end = Math.min(point.to ?? view.now(), view.now());
  const [from, to] = [Math.min(Math.max(point.from, end - 29 * DAY), end), end].map((time) =>
    localTime(time).slice(0, 10),
  );
  return html`<form class="controls" action="/download">
<input type="hidden" name="point" value="${point.id}">
<label>${say('Von', 'From')}<input type="date" name="from" value="${from}" required></label>
<label>${say('Bis', 'To')}<input type="date" name="to" value="${to}" required></label>
<div class="controls"><button name="format" value="csv">CSV</button><button name="format" value="xml">XML</button>
<button name="format" value="signed">${say('Signiert', 'Signed')}</button></div>
</form>`;
}

export async function download({ view, query, language }: Visit<ConsumerView>): Promise<HanResponse> {
  const point = view.usagePoints().find(({ id }) => id === query.get('point'));
  if (!point) throw notFound('usage point');
  const format = (['signed', 'xml', 'csv'] as const).find((name) => name === query.get('format'));
  if (!format) throw new InputError('han.format', 'format must be csv, xml or signed');
  const [first, last] = [parseInstant(query.get('from') ?? ''), parseInstant(query.get('to') ?? '')];
  const period = wholeDays(first, last);
  if (!spansAtMost(LONGEST_DAYS[format] - 1, { from: first, to: last })) {
    const days = LONGEST_DAYS[format];
    throw new InputError('han.range', language.say(`Wählen Sie 1 bis ${days} Tage.`, `Choose 1 to ${days} days.`));
  }
  const name = [point.id, ...[first, last].map((day) => formatInstant(day).slice(0, 10))].join('_');
  if (format === 'xml') return attachment(`${name}.xml`, 'application/xml', point.exportXml(period));
  if (format === 'signed')
    return attachment(`${name}.cms`, 'application/cms', await view.sign(await point.signedReport(period)));
  return attachment(
    `${name}.csv`,
    'text/csv; charset=utf-8',
    point.exportCsv(period, language.code === 'de' ? 'german' : 'plain'),
  );
}

/** With the readings at both midnights, whose difference is the consumption. */
function wholeDays(first: number, last: number): Period {
  const midnight = (day: number): number => fromBerlin({ ...toBerlin(day), hour: 0, minute: 0, second: 0 });
  return { from: midnight(first) - 1, to: midnight(last + DAY) };
}
