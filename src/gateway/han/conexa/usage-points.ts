import { rescale } from '../../../base/decimal.ts';
import { logicalDeviceName } from '../../../base/device-id.ts';
import { obisToHex } from '../../../base/obis.ts';
import { InputError } from '../../../base/rejection.ts';
import { formatInstant } from '../../../base/time.ts';
import { UNIT } from '../../../base/units.ts';
import type { ListedValue, ValueList } from '../../../protocol/billing-xml/value-list.ts';
import type { Database, UsagePoint } from '../../metering/consumer-data.ts';
import type { Period } from '../../metering/engine/outcome.ts';
import { displayName, meteringPointOf, profileDocument, usagePointName } from '../documents.ts';
import { spansAtMost, timeOf } from '../meters.ts';
import type { ConsumerView } from '../views.ts';
import { type CallOf, readRange } from './calls.ts';

/** Home Assistant divides every value by 10,000, whatever the scaler says. At these it gets kWh and m3. */
const COARSEST_SCALERS: Readonly<Record<number, number>> = { [UNIT.Wh]: -1, [UNIT.m3]: -4, [UNIT['m3(n)']]: -4 };

export function userInfo(view: ConsumerView): object {
  const points = view.usagePoints().map((point) => ({
    ...validity(point),
    'billing-Periods': point.billingPeriods().map(validity),
    'capture-time': point.profile.dayStart,
    'delivery-id': point.profile.recipients[0] ?? '',
    meter: point.meters.map((id) => ({ 'meter-id': id.toLowerCase() })),
    'metering-point-id': meteringPointOf(point),
    'on-demand-profile-configured': point.databases.includes('daily'),
    'taf-number': point.profile.taf,
    'taf-state': point.state,
    'usage-point-id': usagePointName(point),
    'usage-point-name': displayName(point),
  }));
  return { 'usage-points': points };
}

function validity({ from, to }: { readonly from: number; readonly to?: number }): object {
  return { 'start-time': formatInstant(from), 'end-time': to === undefined ? '' : formatInstant(to) };
}

export async function usagePointInfo(call: CallOf<'usage-point-info'>, view: ConsumerView): Promise<object> {
  const point = findPoint(view, call['usage-point-id'], call.database);
  const databases = (call.database ? [call.database] : point.databases).map((database) => ({
    database,
    channels: point
      .latest(database)
      .map((list) => ({ obis: obisToHex(list.obis), scaler: scalerOf(list), unit: list.unit })),
  }));
  return {
    databases,
    emts: point.profile.recipients,
    'taf-profile': (await view.sign(profileDocument(point))).toString('hex'),
    'transparency-bit': false,
    'usage-point-id': usagePointName(point),
    'usage-point-name': displayName(point),
  };
}

export async function readings(call: CallOf<'readings'>, view: ConsumerView): Promise<object> {
  const point = findPoint(view, call['usage-point-id'], call.database);
  const wanted = ({ obis }: ValueList): boolean =>
    !call.channels?.length || call.channels.some((named) => named.obis === obis);
  const latest = point.latest(call.database).filter(wanted);
  const channels = call['last-reading']
    ? await lastReadings(point, latest)
    : history(point.values(call.database, periodOf(call)).filter(wanted), latest);
  return { channels, records: channels.reduce((sum, channel) => sum + channel.readings.length, 0) };
}

interface Channel {
  readonly obis: string;
  readonly readings: readonly object[];
}

/** Clients take element 0 unseen, so a channel without a value is left out. */
function lastReadings(point: UsagePoint, latest: readonly ValueList[]): Promise<Channel[]> {
  const signed = async (list: ValueList, value: ListedValue): Promise<Channel> => {
    const scaler = scalerOf(list);
    const sent = { ...value, raw: rescale(value, scaler), scaler };
    return { obis: obisToHex(list.obis), readings: [reading(list, sent, scaler, await point.sign(list, sent))] };
  };
  return Promise.all(latest.flatMap((list) => list.values.slice(-1).map((value) => signed(list, value))));
}

/** Readings carry no scaler, so they are given at the one that `usage-point-info` announces. */
function history(lists: readonly ValueList[], latest: readonly ValueList[]): Channel[] {
  const twinIn = (others: readonly ValueList[], { owner, obis }: ValueList): ValueList | undefined =>
    others.find((other) => other.owner === owner && other.obis === obis);
  return [...latest, ...lists.filter((list) => !twinIn(latest, list))].map((channel) => ({
    obis: obisToHex(channel.obis),
    readings: twinIn(lists, channel)?.values.map((value) => reading(channel, value, scalerOf(channel))) ?? [],
  }));
}

function reading({ owner }: ValueList, value: ListedValue, scaler: number, signature?: Buffer): object {
  const status = value.status.toLowerCase();
  return {
    'capture-time': formatInstant(value.captureTime),
    'cosem-status': status,
    'meter-status': status.slice(8),
    'owner-number': logicalDeviceName(owner),
    signature: signature?.toString('hex') ?? null,
    'smgw-status': status.slice(0, 8),
    'target-time': formatInstant(timeOf(value)),
    value: rescale(value, scaler),
  };
}

/** A finer meter keeps its digits. */
function scalerOf({ unit, values }: ValueList): number {
  const own = values.at(-1)?.scaler ?? 0;
  return Math.min(own, COARSEST_SCALERS[unit] ?? own);
}

function periodOf(call: CallOf<'readings'>): Period {
  const { fromtime: from, totime: to } = readRange(call);
  if (spansAtMost(31, { from, to })) return { from, to };
  throw new InputError('conexa.range', 'totime must lie 0 to 31 days after fromtime');
}

function findPoint(view: ConsumerView, name: string, database: Database | undefined): UsagePoint {
  const point = view.usagePoints().find((candidate) => usagePointName(candidate) === name.toLowerCase());
  if (!point) throw new InputError('conexa.usage-point', 'usage-point-id is none of those that user-info lists');
  if (database && !point.databases.includes(database)) {
    throw new InputError('conexa.database', `this usage point has the databases ${point.databases.join(', ')}`);
  }
  return point;
}
