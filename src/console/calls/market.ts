import { z } from 'zod';
import { summaryOf } from '../../peers/emt/summary.ts';
import { order } from '../../protocol/control/messages.ts';
import { sendOnDemand } from '../../protocol/management/tariff.ts';
import type { MarketCalls } from '../browser/contract/market.ts';
import { type Routes, route } from './route.ts';

export const MARKET_ROUTES: Routes<MarketCalls> = {
  'emt.inbox': ({ reports: { reports, series } }) => ({ reports, series }),
  'emt.series': route(z.object({ key: z.string() }), ({ reports }, { key }) => reports.points(key)),
  'emt.read': route(sendOnDemand.input, async (at, demand) =>
    summaryOf((await at.run(at.lab.emt.read(demand))).report),
  ),
  'emt.order': route(order, async (at, given) => (await at.run(at.lab.emt.headEnd.send(given))).supply),
};
