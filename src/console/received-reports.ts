import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { formatDecimal } from '../base/decimal.ts';
import { attempt, Rejection } from '../base/rejection.ts';
import { unitSymbol } from '../base/units.ts';
import type { Lab } from '../lab/lab.ts';
import { inboxDirectory } from '../peers/emt/inbox.ts';
import { summaryOf } from '../peers/emt/summary.ts';
import { decodeReport } from '../protocol/report/decode.ts';
import type { Report } from '../protocol/report/report.ts';
import type { ReportView, SeriesName } from './browser/contract/market.ts';

const KEPT_REPORTS = 100;
const KEPT_SERIES = 100;
/** A month of quarter hours. */
const KEPT_POINTS = 3000;

interface Series extends SeriesName {
  /** By target time, in the order of arrival. Floats are good enough to draw. */
  readonly points: Map<number, number>;
}

/** The latest of what the market participant has verified, for its table and charts. */
export class ReceivedReports {
  readonly #series = new Map<string, Series>();
  #reports: readonly ReportView[] = [];

  constructor(lab: Lab) {
    lab.emt.received.on(({ report }) => this.#take(report));
    for (const file of newestFiles(inboxDirectory(lab.directory.file('emt')))) {
      const report = attempt(() => decodeReport(readFileSync(file)));
      if (!(report instanceof Rejection)) this.#take(report);
    }
  }

  /** Newest first. */
  get reports(): readonly ReportView[] {
    return this.#reports;
  }

  /** The fullest first. */
  get series(): SeriesName[] {
    return [...this.#series.values()]
      .sort((a, b) => b.points.size - a.points.size)
      .map(({ points: _, ...name }) => name);
  }

  points(key: string): { times: number[]; values: number[] } {
    const points = [...(this.#series.get(key)?.points ?? [])].sort(([a], [b]) => a - b);
    return { times: points.map(([time]) => time), values: points.map(([, value]) => value) };
  }

  #take(report: Report): void {
    const { latest: _, ...view } = summaryOf(report);
    this.#reports = [view, ...this.#reports].slice(0, KEPT_REPORTS);
    for (const { owner, obis, unit, scaler, entries } of report.channels) {
      const name = { profile: report.profileId, owner, obis, unit: unitSymbol(unit) };
      const key = Object.values(name).join(' ');
      const series = this.#series.get(key) ?? { key, ...name, points: new Map() };
      for (const { targetTime, raw } of entries) series.points.set(targetTime, Number(formatDecimal({ raw, scaler })));
      this.#series.set(key, series);
      keepNewest(series.points, KEPT_POINTS);
    }
    keepNewest(this.#series, KEPT_SERIES);
  }
}

function keepNewest<Key>(map: Map<Key, unknown>, count: number): void {
  for (const key of map.keys()) {
    if (map.size <= count) return;
    map.delete(key);
  }
}

function newestFiles(inbox: string): string[] {
  const names = existsSync(inbox) ? readdirSync(inbox).filter((name) => name.endsWith('.xml')) : [];
  return names
    .map((name) => ({ file: join(inbox, name), written: statSync(join(inbox, name)).mtimeMs }))
    .sort((a, b) => a.written - b.written)
    .slice(-KEPT_REPORTS)
    .map(({ file }) => file);
}
