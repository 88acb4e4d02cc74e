import { fromBerlin, toBerlin } from '../../base/berlin.ts';
import { formatDecimal } from '../../base/decimal.ts';
import { EMULATED_MAKER, logicalDeviceName } from '../../base/device-id.ts';
import { obisToHex } from '../../base/obis.ts';
import { parseDuration, SECOND } from '../../base/time.ts';
import { unitSymbol } from '../../base/units.ts';
import { ptbStatus, statusWordOf } from '../../protocol/status-word.ts';
import type { UsagePoint } from '../metering/consumer-data.ts';
import type { Period } from '../metering/engine/outcome.ts';
import { displayName, meteringPointOf, profileDocument, usagePointName } from './documents.ts';
import { attachment, type HanRequest, type HanResponse, json, notFound, requireMethod } from './exchange.ts';
import { localTime, type Moment, meterHistory, meterIds, momentsOf } from './meters.ts';
import { type ConsumerView, severityOf } from './views.ts';

export const EMH_ROOT = '/json';

const LONGEST_LOG_MONTH = 10_000;

/** The JSON paths of the EMH CASA. */
export async function serveEmh(request: HanRequest, view: ConsumerView): Promise<HanResponse> {
  requireMethod(request, 'GET');
  const path = request.path.slice(EMH_ROOT.length + 1).replace(/\/$/, '');
  const [, kind, id, rest = ''] = /^metering\/(origin|derived)\/([^/]+)\/?(.*)$/.exec(path) ?? [];
  if (id !== undefined) return kind === 'origin' ? json(origin(view, id, rest)) : derived(view, id, rest);
  if (path === 'metering/origin') return json(meterIds(view).map((meter) => meter.toLowerCase()));
  if (path === 'metering/derived') return json(view.usagePoints().map((point) => point.id));
  if (path === 'systeminformations') return json(systemInformation(view));
  if (path === 'download/certificate.pem') {
    return attachment('certificate.pem', 'application/x-pem-file', view.certificates().han.pem);
  }
  const [, monthsBack] = /^conlogbook\/(\d{1,3})$/.exec(path) ?? [];
  if (monthsBack === undefined) throw notFound('path');
  return json(logbook(view, month(view, monthsBack)));
}

function systemInformation(view: ConsumerView): object {
  const { version, hash } = view.firmware();
  return { huid: view.gatewayId, firmwareversion: `${version} / ${hash}`, systemtime: localTime(view.now()) };
}

function origin(view: ConsumerView, id: string, rest: string): object {
  const meter = meterIds(view).find((candidate) => candidate === id.toUpperCase());
  if (!meter) throw notFound('meter');
  if (rest === '') return short(current(view, meter));
  if (rest === 'extended') return extended(current(view, meter));
  const [, monthsBack] = /^(\d{1,3})\/extended$/.exec(rest) ?? [];
  if (monthsBack === undefined) throw notFound('path');
  return momentsOf(meterHistory(view, meter, 'origin', month(view, monthsBack))).map(extended);
}

async function derived(view: ConsumerView, id: string, rest: string): Promise<HanResponse> {
  const point = view.usagePoints().find((candidate) => candidate.id === id);
  if (!point) throw notFound('contract');
  if (rest === '') return json(contract(view, point));
  if (rest === 'signedprofile')
    return attachment(`${id}.cms`, 'application/cms', await view.sign(profileDocument(point)));
  if (rest === 'daily') return json(momentsOf(point.values('daily', { from: 0, to: view.now() })).map(short));
  if (rest === 'current/extended') {
    const newest = momentsOf(point.latest(point.databases.includes('derived') ? 'derived' : 'origin')).at(-1);
    return json(extended(newest ?? { time: view.now(), values: [] }));
  }
  const periods = point.billingPeriods();
  if (rest === 'billingperiods') return json(periods.map(({ from, to }) => ({ start: epoch(from), end: epoch(to) })));
  const period = periods[Number(/^billingperiods\/(\d{1,4})\/extended$/.exec(rest)?.[1])];
  if (!period) throw notFound('path');
  return json(momentsOf(point.values('derived', { from: period.from, to: period.to ?? view.now() })).map(extended));
}

function contract(view: ConsumerView, point: UsagePoint): object {
  const { taf, recipients, registrationPeriod } = point.profile;
  return {
    logical_name: usagePointName(point),
    taf_type: `TAF-${taf}`,
    taf_name: displayName(point),
    taf_identifier: point.id,
    sensor_domains: point.meters.map((meter) => meter.toLowerCase()),
    metering_point_id: meteringPointOf(point),
    user_domain: view.username,
    emt_channel_name: recipients[0] ?? '',
    capture_period: parseDuration(registrationPeriod) / SECOND,
    validity_start: epoch(point.from),
    validity_end: epoch(point.to),
  };
}

function current(view: ConsumerView, meter: string): Moment {
  const record = view.latestRecords().find(({ meterId }) => meterId === meter);
  if (!record) return { time: view.now(), values: [] };
  const status = statusWordOf(record.status);
  const shared = { owner: meter, captureTime: record.receivedAt, status, ptb: ptbStatus(status) };
  return { time: record.receivedAt, values: record.values.map((value) => ({ ...value, ...shared })) };
}

function extended({ time, values }: Moment): object {
  return {
    capture_time: localTime(values[0]?.captureTime ?? time),
    timestamp: localTime(time),
    status: values[0]?.status.toLowerCase(),
    values: values.map(({ obis, owner, raw, scaler, unit }) => ({
      logical_name: `${obisToHex(obis)}.${logicalDeviceName(owner)}`,
      value: String(raw),
      scaler,
      unit,
      signature: '-',
    })),
  };
}

function short({ time, values }: Moment): object {
  return {
    ...Object.fromEntries(
      values.map((value) => [obisToHex(value.obis), `${formatDecimal(value)} ${unitSymbol(value.unit)}`]),
    ),
    timestamp_act: localTime(values[0]?.captureTime ?? time),
    timestamp_nom: localTime(time),
    status: values[0]?.status.toLowerCase(),
  };
}

function logbook(view: ConsumerView, { from, to }: Period): object {
  return view.log({ fromTime: from, toTime: to, count: LONGEST_LOG_MONTH }).map((entry) => ({
    recordnumber: entry.record_number,
    repetition: entry.count ?? 1,
    level: { 6: 1, 4: 2, 3: 3, 2: 4 }[severityOf(entry)],
    outcome: entry.outcome === 'success' ? 0 : 1,
    text: entry.message_de ?? entry.message,
    timestamp: localTime(Date.parse(entry.datetime)),
    vendor: EMULATED_MAKER,
  }));
}

function month(view: ConsumerView, monthsBack: string): Period {
  const today = toBerlin(view.now());
  const start = (shift: number): number => fromBerlin({ year: today.year, month: today.month + shift, day: 1 });
  return { from: start(-Number(monthsBack)), to: start(1 - Number(monthsBack)) };
}

/** An open end is 0. */
function epoch(instant = 0): number {
  return Math.floor(instant / SECOND);
}
