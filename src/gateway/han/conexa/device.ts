import { createHash } from 'node:crypto';
import { EMULATED_MAKER, logicalDeviceName } from '../../../base/device-id.ts';
import { InputError } from '../../../base/rejection.ts';
import { formatInstant } from '../../../base/time.ts';
import { CLEAN_STATUS, withFlags } from '../../../protocol/status-word.ts';
import { type ConsumerView, severityOf } from '../views.ts';
import { type CallOf, LOG_PAGE } from './calls.ts';

/** The two events whose numbers are public. */
const KNOWN_EVENTS: Readonly<Record<string, object>> = {
  'report.delivered': { 'event-id': 16001, 'vendor-id': 'BSI' },
  'gateway.started': { 'event-id': 19013, 'vendor-id': 'THE' },
};

export function smgwInfo(view: ConsumerView): object {
  const { han, signature, subCa } = view.certificates();
  const { version, hash } = view.firmware();
  return {
    certificates: {
      han: { tls: Buffer.from(han.pem).toString('hex') },
      wan: [{ 'cert-index': 0, sig: signature.der.toString('hex'), 'sub-ca': subCa.der.toString('hex') }],
    },
    'firmware-info': { component: 'Firmware', hash: hash.toLowerCase(), version },
    'smgw-id': view.gatewayId.toLowerCase(),
    'smgw-state': gatewayBits(view),
    'smgw-time': formatInstant(view.now()),
  };
}

function gatewayBits(view: ConsumerView): string {
  const { state, timeValid } = view.status();
  let word = CLEAN_STATUS;
  if (state === 'secure') word = withFlags(word, 'gatewayFatal');
  if (!timeValid) word = withFlags(word, 'clockInvalid');
  return word.slice(0, 8).toLowerCase();
}

export function log({ fromtime, totime, fromindex, count }: CallOf<'log'>, view: ConsumerView): object {
  const timed = fromtime !== undefined || totime !== undefined;
  if ((fromindex !== undefined && timed) || (totime !== undefined && count !== undefined && fromtime === undefined)) {
    const allowed = 'one parameter, fromtime with totime or count or both, or fromindex with count';
    throw new InputError('conexa.parameter', `log takes ${allowed}`);
  }
  if (fromtime !== undefined && totime !== undefined && totime < fromtime) {
    throw new InputError('conexa.range', 'totime lies before fromtime');
  }
  const query = {
    fromTime: fromtime,
    toTime: totime,
    fromIndex: fromindex,
    count: Math.min(count ?? LOG_PAGE, LOG_PAGE),
  };
  const entries = view.log(query).map((entry) => ({
    ...eventOf(entry.event_type),
    'event-sub-id': 0,
    index: entry.record_number,
    level: severityOf(entry),
    message: entry.message_de ?? entry.message,
    outcome: entry.outcome === 'success' ? 0 : 1,
    'subject-identity': entry.subject_identity,
    time: formatInstant(Date.parse(entry.datetime)),
    'user-identity': logicalDeviceName(view.username),
    version: 1,
  }));
  return { entries, records: entries.length };
}

/** Any other event's number follows from its type, so that it stays the same from release to release. */
function eventOf(type: string): object {
  const number = 100_000 + (createHash('sha256').update(type).digest().readUInt32BE() % 900_000);
  return KNOWN_EVENTS[type] ?? { 'event-id': number, 'vendor-id': EMULATED_MAKER };
}
