import { type Content, html, type Markup } from '../../../../protocol/xml/html.ts';
import type { UsagePoint } from '../../../metering/consumer-data.ts';
import { displayName } from '../../documents.ts';
import { type Moment, momentsOf, shortObis } from '../../meters.ts';
import type { ConsumerView } from '../../views.ts';
import type { Language } from '../language.ts';
import { badge, card, empty, facts, noProfiles, type Page, table } from '../layout.ts';
import { registerName, useCaseName } from '../names.ts';

export const registersPage: Page<ConsumerView> = {
  path: '/registers',
  title: ['Tarife', 'Tariffs'],
  render({ view, language }) {
    const points = view.usagePoints();
    if (points.length === 0) return noProfiles(language);
    return points.map((point) => pointCard(language, point, [settings(language, point), periods(language, point)]));
  },
};

export function pointCard(language: Language, point: UsagePoint, content: Content): Markup {
  const { say } = language;
  const state = {
    ready: badge('plain', say('geplant', 'planned')),
    running: badge('good', say('aktiv', 'active')),
    archive: badge('plain', say('beendet', 'ended')),
  }[point.state];
  return card(displayName(point), html`${useCaseName(language, point.profile.taf)} ${state}`, content);
}

function settings(language: Language, { profile, meters, from, to }: UsagePoint): Markup {
  const { say } = language;
  return facts([
    [say('Zähler', 'Meters'), meters.join(', ')],
    profile.meteringPoint !== undefined && [say('Messlokation', 'Metering point'), profile.meteringPoint],
    [say('Gültig ab', 'Valid from'), language.dateTime(from)],
    to !== undefined && [say('Gültig bis', 'Valid until'), language.dateTime(to)],
    [say('Erfassung alle', 'Captured every'), language.duration(profile.registrationPeriod)],
  ]);
}

/** Newest first. A use case that derives no registers shows the meter's reading at the period's end. */
function periods(language: Language, point: UsagePoint): Markup[] {
  const { say } = language;
  const database = point.databases.includes('derived') ? 'derived' : 'origin';
  return point
    .billingPeriods()
    .toReversed()
    .map(({ from, to }, index) => {
      const lists = to === undefined ? point.latest(database) : point.values(database, { from: to - 1, to });
      const values = momentsOf(lists).flatMap((moment) => moment.values);
      const end = to === undefined ? say('heute', 'today') : language.date(to - 1);
      return html`<details${index < 2 && html` open`}><summary>${say('Abrechnungszeitraum', 'Billing period')} ${language.date(from)} – ${end}</summary>
${values.length > 0 ? registerTable(language, values) : empty(say('Keine Werte.', 'No values.'))}</details>`;
    });
}

function registerTable(language: Language, values: Moment['values']): Markup {
  const { say } = language;
  const rows = values.map((value) => [
    html`${registerName(language, value.obis)} ${verdict(language, value.ptb)}<small>${shortObis(value.obis)} · ${language.dateTime(value.captureTime)}</small>`,
    language.quantity(value, value.unit),
  ]);
  return table('figures', ['Register', say('Wert', 'Value')], rows);
}

function verdict({ say }: Language, ptb: number): Content {
  if (ptb >= 3) return badge('bad', say('ungültig', 'invalid'));
  return ptb > 0 && badge('warn', ptb === 2 ? say('Ersatzwert', 'substitute') : say('Warnung', 'warning'));
}
