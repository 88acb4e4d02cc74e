import { fromBerlin } from '../../../base/berlin.ts';
import { logicalDeviceName } from '../../../base/device-id.ts';
import { obisToHex } from '../../../base/obis.ts';
import { InputError } from '../../../base/rejection.ts';
import { parseDuration, parseInstant, SECOND } from '../../../base/time.ts';
import type { ValueList } from '../../../protocol/billing-xml/value-list.ts';
import type { Markup } from '../../../protocol/xml/html.ts';
import { writeXml, xml } from '../../../protocol/xml/write.ts';
import type { UsagePoint } from '../../metering/consumer-data.ts';
import type { Period } from '../../metering/engine/outcome.ts';
import { meteringPointOf } from '../documents.ts';
import { notFound } from '../exchange.ts';
import { momentsOf, pointsWith, shortObis, spansAtMost } from '../meters.ts';
import type { ConsumerView } from '../views.ts';
import { meterName, propertyTable, valueTable } from './pages.ts';

/** The usage point from which a meter's exports and settings are shown. */
export function leadingPoint(view: ConsumerView, meter: string): UsagePoint {
  const points = pointsWith(view, meter);
  const point = points.find(({ state }) => state === 'running') ?? points[0];
  if (!point) throw notFound('meter');
  return point;
}

function latestOf(point: UsagePoint, meter: string): ValueList[] {
  return point.latest('origin').filter(({ owner }) => owner === meter);
}

/** One client reads the meter from row 1 of the second table and the interval from row 7. */
export function meterProfile(point: UsagePoint, meter: string): Markup[] {
  const latest = latestOf(point, meter);
  return [
    valueTable(momentsOf(latest).reverse(), 'short'),
    propertyTable([
      ['Zähler-ID', meter.toLowerCase()],
      ['Name', meterName(meter)],
      ['Zählpunkt', meteringPointOf(point)],
      ['Hersteller', meter.slice(1, 4)],
      ['Aktiv', point.state === 'running' ? 'ja' : 'nein'],
      ['Messgrößen', latest.map(({ obis }) => shortObis(obis)).join(', ')],
      ['Ausleseintervall in Sekunden', parseDuration(point.profile.registrationPeriod) / SECOND],
    ]),
  ];
}

export function meterDocument(point: UsagePoint, meter: string): string {
  const codes = latestOf(point, meter).map(({ obis }) => xml('ems:value', obisToHex(obis)));
  const setup = [
    xml('adevs:device_identifier', meter.toLowerCase()),
    xml('adevs:samplerate', parseDuration(point.profile.registrationPeriod) / SECOND),
    xml('adevs:active', Number(point.state === 'running')),
    xml('ems:values', codes),
  ];
  return writeXml(
    xml('klc:container', [xml('klc:e_meter_device_object', setup, { id: logicalDeviceName(meter) })], {
      'xmlns:klc': 'urn:k461-dke-de:kaf_lmn_container-1',
      'xmlns:adevs': 'urn:k461-dke-de:abstract_device_setup-1',
      'xmlns:ems': 'urn:k461-dke-de:e_meter_sensor_setup-1',
    }),
  );
}

/** `from` and `to` are Berlin time and both count. A bare date stands for its whole day. */
export function periodIn(form: URLSearchParams): Period {
  const read = (name: string, timeOfDay: string): number => {
    const text = form.get(name)?.trim() ?? '';
    const wall = parseInstant(text.length === 10 ? `${text} ${timeOfDay}` : text);
    return fromBerlin({ year: 1970, month: 1, day: 1, second: wall / SECOND });
  };
  const [from, to] = [read('from', '00:00:00'), read('to', '23:59:59')];
  if (!spansAtMost(31, { from, to })) throw new InputError('ppc.range', 'from and to must span 0 to 31 days');
  return { from: from - 1, to };
}
