import { fromBerlin, toBerlin } from '../../../../base/berlin.ts';
import { obisToHex } from '../../../../base/obis.ts';
import { DAY, HOUR, parseInstant, SECOND } from '../../../../base/time.ts';
import { html, type Markup } from '../../../../protocol/xml/html.ts';
import { notFound } from '../../exchange.ts';
import { displayed, localTime } from '../../meters.ts';
import type { ConsumerView } from '../../views.ts';
import { barChart } from '../chart.ts';
import {
  type Consumption,
  type Counter,
  consumptionOf,
  countersOf,
  RANGES,
  type Range,
  type Share,
} from '../consumption.ts';
import type { Language } from '../language.ts';
import { choice, empty, link, type Page, table } from '../layout.ts';
import { registerName, sectorName } from '../names.ts';

const RANGE_NAMES = {
  day: ['Tag', 'Day'],
  week: ['Woche', 'Week'],
  month: ['Monat', 'Month'],
  year: ['Jahr', 'Year'],
} as const;

export const consumptionPage: Page<ConsumerView> = {
  path: '/consumption',
  title: ['Verbrauch', 'Consumption'],
  render({ view, query, language }) {
    const { say } = language;
    const counters = countersOf(view);
    const counter = query.has('counter')
      ? counters.find((one) => counterKey(one) === query.get('counter'))
      : counters[0];
    if (!counter && query.has('counter')) throw notFound('meter');
    if (!counter) return empty(say('Es liegen noch keine Zählerstände vor.', 'There are no readings yet.'));
    const range = RANGES.find((name) => name === query.get('range')) ?? usualRange(counter);
    const date = query.get('date');
    const within = date
      ? fromBerlin({ ...toBerlin(parseInstant(date)), hour: 0, second: counter.dayStart / SECOND })
      : view.now();
    const consumption = consumptionOf(view, counter, range, within);
    const to = (changes: Record<string, string>): string =>
      link('/consumption', { counter: counterKey(counter), range, ...(date && { date }), ...changes });
    const dateOf = (instant: number): { date: string } => ({ date: localTime(instant).slice(0, 10) });
    return html`<div class="controls spread">
<div class="choices">${counters.map((one) => choice(to({ counter: counterKey(one) }), counterName(language, one, counters), one === counter))}</div>
<div class="choices">${RANGES.map((name) => choice(to({ range: name }), say(RANGE_NAMES[name][0], RANGE_NAMES[name][1]), name === range))}</div>
</div>
<section class="card">
<div class="controls spread">
<div><h2>${rangeName(language, range, consumption)}</h2><p class="figure">${consumption.total ? language.quantity(consumption.total, counter.unit, 3) : '–'}</p></div>
<div class="choices">
<a rel="prev" href="${to(dateOf(consumption.from - DAY + HOUR))}">‹ ${say('Früher', 'Earlier')}</a>
${consumption.to <= view.now() && html`<a rel="next" href="${to(dateOf(consumption.to))}">${say('Später', 'Later')} ›</a>`}
</div>
</div>
${consumptionChart(language, counter, range, consumption)}
${consumption.total && valueTable(language, counter, range, consumption)}
</section>`;
  },
};

export function counterKey({ meter, obis }: Counter): string {
  return `${obisToHex(obis)}.${meter}`;
}

export function usualRange({ resolution }: Counter): Range {
  return resolution < DAY ? 'day' : 'month';
}

function counterName(language: Language, { meter, obis }: Counter, all: readonly Counter[]): string {
  const ambiguous = all.some((other) => other.meter !== meter && other.obis === obis);
  return `${sectorName(language, meter)} · ${registerName(language, obis)}${ambiguous ? ` · ${meter}` : ''}`;
}

export function rangeName(language: Language, range: Range, { from, to }: Consumption): string {
  const { year } = toBerlin(from);
  if (range === 'day') return `${language.weekday(from)}, ${language.date(from)}`;
  if (range === 'week') return `${language.date(from)} – ${language.date(to - DAY + HOUR)}`;
  return range === 'month' ? `${language.month(from)} ${year}` : String(year);
}

export function consumptionChart(
  language: Language,
  { unit }: Counter,
  range: Range,
  consumption: Consumption,
): Markup {
  const { say } = language;
  if (!consumption.total)
    return empty(say('Für diesen Zeitraum gibt es keine Werte.', 'There are no values for this period.'));
  const bars = consumption.shares.map((share) => ({
    amount: share.amount && displayed(share.amount, unit),
    tooltip: `${shareName(language, range, share)}: ${share.amount ? language.quantity(share.amount, unit) : ''}`,
    tick: tickOf(language, range, share.from),
    partial: share.partial,
  }));
  const description = `${rangeName(language, range, consumption)}: ${language.quantity(consumption.total, unit)}`;
  const pale = bars.some(({ amount, partial }) => amount && partial);
  const legend = pale && ` · ${say('helle Balken sind unvollständig', 'pale bars are incomplete')}`;
  return html`<p class="muted legend">${language.unit(unit)}${legend}</p>${barChart(language, description, bars)}`;
}

function valueTable(language: Language, { unit }: Counter, range: Range, { shares }: Consumption): Markup {
  const { say } = language;
  const rows = shares.flatMap((share) =>
    share.amount ? [[shareName(language, range, share), language.quantity(share.amount, unit)]] : [],
  );
  return html`<details><summary>${say('Werte als Tabelle', 'Values as a table')}</summary>
${table('figures', [say('Zeitraum', 'Period'), say('Menge', 'Amount')], rows)}</details>`;
}

function shareName(language: Language, range: Range, { from, to }: Share): string {
  if (range === 'day') return `${language.time(from)}–${language.time(to)}`;
  return range === 'year' ? language.month(from) : `${language.weekday(from)}, ${language.date(from)}`;
}

function tickOf(language: Language, range: Range, start: number): string | undefined {
  const { day, hour, minute } = toBerlin(start);
  if (range === 'day') return minute === 0 && hour % 6 === 0 ? language.time(start) : undefined;
  if (range === 'month') return day === 1 || day % 5 === 0 ? String(day) : undefined;
  return range === 'week' ? language.weekday(start) : language.month(start).charAt(0);
}
