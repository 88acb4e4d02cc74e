import type { MeterValue } from '../../../../base/reading.ts';
import { html, type Markup } from '../../../../protocol/xml/html.ts';
import { meterIds } from '../../meters.ts';
import type { ConsumerView } from '../../views.ts';
import { type Counter, consumptionOf, countersOf } from '../consumption.ts';
import { card, empty, facts, link, noProfiles, type Page, type Visit } from '../layout.ts';
import { registerName, sectorName } from '../names.ts';
import { consumptionChart, counterKey, rangeName, usualRange } from './consumption.ts';

/** Besides the main reading. */
const SHOWN = 2;

export const overviewPage: Page<ConsumerView> = {
  path: '/',
  title: ['Übersicht', 'Overview'],
  render(visit) {
    const meters = meterIds(visit.view);
    if (meters.length === 0) return noProfiles(visit.language);
    const counters = countersOf(visit.view);
    return meters.map((meter) => {
      const counter = counters.find((candidate) => candidate.meter === meter);
      return html`<div class="pair">${readingCard(visit, meter)}${counter && chartCard(visit, counter)}</div>`;
    });
  },
};

function readingCard({ view, language }: Visit<ConsumerView>, meter: string): Markup {
  const { say } = language;
  const record = view.latestRecords().find(({ meterId }) => meterId === meter);
  const [main, ...others] = record?.values ?? [];
  const listed = (values: readonly MeterValue[]): Markup =>
    facts(values.map((value) => [registerName(language, value.obis), language.quantity(value, value.unit)]));
  const content =
    record && main
      ? html`<p class="figure">${language.quantity(main, main.unit)}</p>
<p class="muted">${say('Zählerstand vom', 'Reading of')} ${language.dateTime(record.receivedAt)}</p>
${listed(others.slice(0, SHOWN))}
${others.length > SHOWN && html`<details><summary>${say('Weitere Messwerte', 'More values')}</summary>${listed(others.slice(SHOWN))}</details>`}`
      : empty(say('Kein aktueller Zählerstand.', 'No current reading.'));
  return card(sectorName(language, meter), `${say('Zähler', 'Meter')} ${meter}`, content);
}

function chartCard({ view, language }: Visit<ConsumerView>, counter: Counter): Markup {
  const range = usualRange(counter);
  const consumption = consumptionOf(view, counter, range, view.now());
  const total = consumption.total ? `: ${language.quantity(consumption.total, counter.unit, 3)}` : '';
  return card(`${registerName(language, counter.obis)}${total}`, rangeName(language, range, consumption), [
    consumptionChart(language, counter, range, consumption),
    html`<a href="${link('/consumption', { counter: counterKey(counter) })}">${language.say('Zum Verlauf', 'See the history')} ›</a>`,
  ]);
}
