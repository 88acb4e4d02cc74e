import { DAY } from '../../../../base/time.ts';
import { type Content, html } from '../../../../protocol/xml/html.ts';
import type { UsagePoint } from '../../../metering/consumer-data.ts';
import type { ConsumerView } from '../../views.ts';
import type { Language } from '../language.ts';
import { empty, facts, link, noProfiles, type Page, table, type Visit } from '../layout.ts';
import { registerName } from '../names.ts';
import { pointCard } from './registers.ts';

const PLANNED = 3;
const PAST = 10;

export const recipientsPage: Page<ConsumerView> = {
  path: '/recipients',
  title: ['Empfänger', 'Recipients'],
  render(visit) {
    const { view, language } = visit;
    const points = view.usagePoints();
    if (points.length === 0) return noProfiles(language);
    const stays = empty(language.say('Diese Werte bleiben im Gateway.', 'These values stay in the gateway.'));
    return points.map((point) =>
      pointCard(
        language,
        point,
        point.profile.recipients.length > 0 ? [plan(language, point), past(visit, point)] : stays,
      ),
    );
  },
};

function plan(language: Language, point: UsagePoint): Content {
  const { say } = language;
  const { recipients, pseudonym, route } = point.profile;
  const lists = point.latest(point.databases.includes('derived') ? 'derived' : 'origin');
  const planned = point.plannedDeliveries(PLANNED).map((time) => html`<div>${language.dateTime(time)}</div>`);
  const identity = pseudonym ? `${say('Pseudonym', 'Pseudonym')} ${pseudonym}` : say('Zählernummer', 'Meter number');
  return facts([
    [
      say('Wer', 'Who'),
      html`<strong>${recipients.join(', ')}</strong>${route === 'administrator' && say(', über den Administrator', ', through the administrator')}`,
    ],
    lists.length > 0 && [say('Was', 'What'), lists.map(({ obis }) => registerName(language, obis)).join(' · ')],
    [say('Kennung', 'Identified by'), identity],
    [say('Wann', 'When'), rhythm(language, point)],
    planned.length > 0 && [say('Geplant', 'Planned'), planned],
  ]);
}

function rhythm(language: Language, { profile: { send } }: UsagePoint): string {
  const { say } = language;
  if (send === 'on-capture') return say('Nach jeder Erfassung', 'After every capture');
  if (send === 'on-demand') return say('Nur auf Anforderung', 'Only on demand');
  if (send === 'period-end') return say('Am Ende des Abrechnungszeitraums', 'At the end of the billing period');
  return `${say('Alle', 'Every')} ${language.duration(send)}`;
}

function past({ view, query, language }: Visit<ConsumerView>, point: UsagePoint): Content {
  const { say } = language;
  const before = (query.get('point') === point.id && Number(query.get('before'))) || view.now() + 1;
  // The last day often fills the table, and a profile that sends every minute has very many reports.
  const recent = point.deliveries({ from: before - DAY, to: before - 1 });
  const all = recent.length > PAST ? recent : point.deliveries({ from: 0, to: before - 1 });
  const oldest = all.at(-PAST)?.time ?? 0;
  const shown = all.filter(({ time }) => time >= oldest).reverse();
  const rows = shown.map(({ time, recipient, period, valueCount }) => [
    language.dateTime(time),
    recipient,
    `${valueCount} ${valueCount === 1 ? say('Wert', 'value') : say('Werte', 'values')}, ${language.dateTime(period.from)} – ${language.dateTime(period.to)}`,
  ]);
  const heads = [say('Zeit', 'Time'), say('Empfänger', 'Recipient'), say('Inhalt', 'Content')];
  const older = link('/recipients', { point: point.id, before: String(oldest) });
  return html`<h3>${say('Bisherige Berichte', 'Reports so far')}</h3>
${rows.length > 0 ? table('stacked', heads, rows) : empty(say('Bisher wurde nichts gesendet.', 'Nothing has been sent yet.'))}
${all.length > shown.length && html`<p><a href="${older}">${say('Ältere', 'Older')} ›</a></p>`}`;
}
