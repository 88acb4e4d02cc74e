import { deviceIdFromBytes, normaliseDeviceId } from '../../base/device-id.ts';
import { attempt, InputError } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';

/** Two meters, of which one took the place of the other. */
export type Exchange = readonly [string, string];

/** The time in which a meter stood in the place of one that the profile names, or in its own. */
export interface Service {
  readonly meter: string;
  readonly place: string;
  readonly from: number;
  readonly to: number;
}

type Span = Omit<Service, 'place'>;

const MAX_METERS = 1000;

/** Files spell a meter's id as printed, or as the hex of its SML server id. */
export function meterIdOf(owner: string): string {
  const printed = /^0A[0-9A-F]{18}$/i.test(owner)
    ? deviceIdFromBytes(Buffer.from(owner.slice(2), 'hex'))
    : attempt(() => normaliseDeviceId(owner));
  return typeof printed === 'string' ? printed : owner.toUpperCase();
}

/**
 * Which meters of a file stood in a profile's `places`, oldest first. A meter that the profile does not name takes the
 * place that was empty while it gave readings. If none was, it has nothing to do with the profile.
 */
export function servicesOf(
  places: readonly string[],
  readings: readonly { readonly meter: string; readonly time: number }[],
  exchanges: readonly Exchange[],
): Service[] {
  const spans = spansOf(readings);
  const named = spans.flatMap((span) => {
    const place = statedPlace(span.meter, places, exchanges);
    return place === undefined ? [] : [{ ...span, place }];
  });
  const others = spans.filter(({ meter }) => !named.some((service) => service.meter === meter));
  const missing = places.find((place) => !named.some((service) => service.place === place));
  // A profile for one meter may be tried on any one meter's readings.
  if (missing !== undefined && (places.length > 1 || others.some((span) => rivalOf(span, others)))) {
    const found = printable(spans.map(({ meter }) => meter).join(', ')) || 'no named meter';
    const mend = `If another stood in its place, pass --exchange ${missing}=ID`;
    throw new InputError(
      'tariff.meter-missing',
      `the profile needs meter ${missing}, but the readings are of ${found}. ${mend}`,
    );
  }
  const stated = new Set(named.filter(({ meter, place }) => meter !== place).map(({ place }) => place));
  const open = places.filter((place) => !stated.has(place));
  const inferred = others.flatMap((span) => inferredService(span, open, named) ?? []);
  const services = [...named, ...inferred].sort((a, b) => a.from - b.from || a.to - b.to);
  for (const service of services) requireAlone(service, services);
  return services;
}

function spansOf(readings: Parameters<typeof servicesOf>[1]): Span[] {
  const spans = new Map<string, Span>();
  for (const { meter, time } of readings) spans.set(meter, { meter, from: spans.get(meter)?.from ?? time, to: time });
  if (spans.size <= MAX_METERS) return [...spans.values()];
  throw new InputError(
    'tariff.too-many-meters',
    `the readings are of ${spans.size} meters; the limit is ${MAX_METERS}`,
  );
}

/** Follows the exchanges, forwards and backwards, to a meter that the profile names. */
function statedPlace(meter: string, places: readonly string[], exchanges: readonly Exchange[]): string | undefined {
  const linked = new Set([meter]);
  for (const id of linked) {
    if (places.includes(id)) return id;
    for (const other of exchanges.filter((pair) => pair.includes(id)).flat()) linked.add(other);
  }
  return undefined;
}

function inferredService(span: Span, places: readonly string[], named: readonly Service[]): Service | undefined {
  const empty = places.filter(
    (place) =>
      !rivalOf(
        span,
        named.filter((service) => service.place === place),
      ),
  );
  const [place, second] = empty;
  if (second === undefined) return place === undefined ? undefined : { ...span, place };
  const meter = printable(span.meter);
  throw new InputError(
    'tariff.exchange-unclear',
    `meter ${meter} could stand in the place of ${empty.join(' or ')}. Say which, as in --exchange ${place}=${meter}`,
  );
}

function requireAlone(service: Service, services: readonly Service[]): void {
  const rival = rivalOf(
    service,
    services.filter(({ place }) => place === service.place),
  );
  if (!rival) return;
  const both = printable(`${service.meter} and ${rival.meter}`);
  const mend =
    'Name the right one with --exchange, or remove the readings from before its installation or after its removal';
  throw new InputError(
    'tariff.exchange-unclear',
    `meters ${both} would stand in the place of ${service.place} at the same time. ${mend}`,
  );
}

/** Both meters may be read at the instant of their exchange. */
function rivalOf(span: Span, others: readonly Span[]): Span | undefined {
  return others.find(({ meter, from, to }) => meter !== span.meter && from < span.to && span.from < to);
}
