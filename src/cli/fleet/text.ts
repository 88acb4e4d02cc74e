import { formatInstant, SECOND } from '../../base/time.ts';
import { type Figures, summaryOf } from '../../fleet/figures.ts';

export function describeProgress({ gateways, manufactured, states, reports, time }: Figures): string {
  if (time === 0 || (manufactured < gateways && reports.expected === 0))
    return `${manufactured} of ${gateways} gateways made`;
  const up = `${states.operational ?? 0} of ${gateways} operational`;
  return `${formatInstant(time)}  ${up}, ${reports.verified} of ${reports.expected} reports verified`;
}

export function describeTotals(figures: Figures): string {
  const { gateways, states, reports, missing, faults, alarms, firmware, latencyMs, ...cost } = summaryOf(figures);
  const seconds = (milliseconds: number): string => `${(milliseconds / SECOND).toFixed(1)} s`;
  const percentiles = Object.entries(latencyMs).map(([name, value]) => `${name} ${value} ms`);
  const rows = {
    Gateways: [gateways, listed(states)].filter(Boolean).join(': '),
    Reports: `${reports.verified} of ${reports.expected} verified; ${missing} missing from gateways without a fault`,
    Faults: listed(faults),
    Alarms: alarms > 0 ? String(alarms) : '',
    Firmware: listed(firmware),
    Latency: percentiles.join(', '),
    Periods: `the slowest took ${seconds(cost.slowestPeriodMs)}, the latest ${seconds(cost.latestPeriodMs)}`,
    Cost: `${Math.round(cost.peakRssBytes / 1e6)} MB of memory at most, ${seconds(cost.cpuMs)} of processor time`,
  };
  return Object.entries(rows)
    .flatMap(([name, text]) => (text ? `  ${name.padEnd(10)}${text}` : []))
    .join('\n');
}

function listed(counts: Record<string, number>): string {
  return Object.entries(counts)
    .map(([name, count]) => `${count} ${name}`)
    .join(', ');
}
