import { z } from 'zod';
import { formatInstant } from '../base/time.ts';
import { type Percentiles, percentilesOf } from './latency.ts';

const count = z.number().min(0);
const counts = z.record(z.string().regex(/^[\w-]{1,32}$/), count);

/** Totals, never differences: a message that is lost or comes twice changes no sum. */
export const figuresSchema = z.object({
  gateways: count,
  manufactured: count,
  /** Gateways by what their front panels show. */
  states: counts,
  reports: z.object({ expected: count, verified: count }),
  /** Reports of gateways without a fault that are due and not verified. */
  missing: count,
  /** Reports in the outboxes. */
  waiting: count,
  /** Gateways by the fault that they were given. */
  faults: counts,
  alarms: count,
  /** Gateways by their state in the latest campaign. */
  firmware: counts,
  latency: counts,
  slowestPeriodMs: count,
  latestPeriodMs: count,
  peakRssBytes: count,
  cpuMs: count,
  /** The fleet's time; in a sum, that of the process that is furthest behind. 0 before the start. */
  time: count.max(Date.UTC(9999, 0)),
});
export type Figures = z.output<typeof figuresSchema>;

export interface Summary extends Omit<Figures, 'manufactured' | 'latency' | 'time'> {
  readonly latencyMs: Percentiles;
  readonly time: string | undefined;
}

export function addUp(parts: readonly Partial<Figures>[]): Figures {
  const sum = (pick: (part: Partial<Figures>) => number | undefined): number =>
    parts.reduce((total, part) => total + (pick(part) ?? 0), 0);
  const merged = (name: 'states' | 'faults' | 'firmware' | 'latency'): Record<string, number> => {
    const keys = new Set(parts.flatMap((part) => Object.keys(part[name] ?? {})));
    return Object.fromEntries([...keys].map((key) => [key, sum((part) => part[name]?.[key])]));
  };
  const times = parts.flatMap(({ time }) => time || []);
  return {
    gateways: sum((part) => part.gateways),
    manufactured: sum((part) => part.manufactured),
    reports: { expected: sum((part) => part.reports?.expected), verified: sum((part) => part.reports?.verified) },
    peakRssBytes: sum((part) => part.peakRssBytes),
    cpuMs: sum((part) => part.cpuMs),
    missing: sum((part) => part.missing),
    waiting: sum((part) => part.waiting),
    states: merged('states'),
    faults: merged('faults'),
    alarms: sum((part) => part.alarms),
    firmware: merged('firmware'),
    latency: merged('latency'),
    slowestPeriodMs: Math.max(0, ...parts.map((part) => part.slowestPeriodMs ?? 0)),
    latestPeriodMs: Math.max(0, ...parts.map((part) => part.latestPeriodMs ?? 0)),
    time: times.length > 0 ? Math.min(...times) : 0,
  };
}

export function summaryOf({ manufactured: _, latency, time, ...totals }: Figures): Summary {
  return { ...totals, latencyMs: percentilesOf(latency), time: time ? formatInstant(time) : undefined };
}

export function ownUsage(): Pick<Figures, 'peakRssBytes' | 'cpuMs'> {
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  return { peakRssBytes: maxRSS * 1024, cpuMs: Math.round((userCPUTime + systemCPUTime) / 1000) };
}

export function tally(words: readonly (string | undefined)[]): Record<string, number> {
  const tallied: Record<string, number> = {};
  for (const word of words) if (word !== undefined) tallied[word] = (tallied[word] ?? 0) + 1;
  return tallied;
}
