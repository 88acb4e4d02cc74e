import { formatDecimal } from '../../base/decimal.ts';
import { printable } from '../../base/text.ts';
import { formatInstant } from '../../base/time.ts';
import { unitSymbol } from '../../base/units.ts';
import type { Report } from '../../protocol/report/report.ts';
import type { LatestValue, ReportSummary } from './report-summary.ts';

const VALUES_IN_A_LINE = 3;

export function summaryOf({ id, sender, profileId, taf, period, channels }: Report): ReportSummary {
  const latest = channels.flatMap(({ owner, obis, unit, scaler, entries }) =>
    entries.slice(-1).map(({ raw, targetTime, status }) => ({
      owner,
      obis,
      value: formatDecimal({ raw, scaler }),
      unit: unitSymbol(unit),
      time: formatInstant(targetTime),
      status,
    })),
  );
  const values = channels.reduce((sum, { entries }) => sum + entries.length, 0);
  return {
    id,
    sender,
    profile: profileId,
    taf,
    from: formatInstant(period.from),
    to: formatInstant(period.to),
    values,
    latest,
  };
}

export function describeValue({ owner, obis, value, unit }: LatestValue): string {
  return printable(`${owner} ${obis} = ${value} ${unit}`);
}

export function describeSummary({ profile, taf, sender, values, latest }: ReportSummary): string {
  const heading = printable(`${profile} (TAF ${taf}) from ${sender}, ${values} ${values === 1 ? 'value' : 'values'}`);
  const shown = latest.slice(0, VALUES_IN_A_LINE).map(describeValue).join(', ');
  return values === 0 ? heading : `${heading}: ${shown}${latest.length > VALUES_IN_A_LINE ? ', …' : ''}`;
}
