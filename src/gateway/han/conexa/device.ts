import { EMULATED_MAKER, logicalDeviceName } from '../../../base/device-id.ts';
import { Rejection } from '../../../base/rejection.ts';
import { formatInstant } from '../../../base/time.ts';
import { CLEAN_STATUS, withFlags } from '../../../protocol/status-word.ts';
import { type ConsumerView, severityOf } from '../views.ts';
import { type CallOf, LOG_PAGE } from './calls.ts';

/** The one event whose number is known to be the BSI's: values were sent to a market participant. */
const VALUES_DELIVERED = 16001;

export function smgwInfo(view: ConsumerView): object {
  const { han, wan } = view.certificates();
  const { version, hash } = view.firmware();
  return {
    certificates: {
      han: { tls: Buffer.from(han.pem).toString('hex') },
      wan: wan.map(({ signature, subCa }, index) => ({
        'cert-index': index,
        sig: signature.der.toString('hex'),
        'sub-ca': subCa.der.toString('hex'),
      })),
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
    throw new Rejection('conexa.parameter', `log takes ${allowed}`);
  }
  if (fromtime !== undefined && totime !== undefined && totime < fromtime) {
    throw new Rejection('conexa.range', 'totime lies before fromtime');
  }
  const query = {
    fromTime: fromtime,
    toTime: totime,
    fromIndex: fromindex,
    count: Math.min(count ?? LOG_PAGE, LOG_PAGE),
  };
  const entries = view.log(query).map((entry) => ({
    'event-id': entry.eventId,
    'event-sub-id': 0,
    index: entry.record_number,
    level: severityOf(entry),
    message: entry.germanMessage,
    outcome: entry.outcome === 'success' ? 0 : 1,
    'subject-identity': entry.subject_identity,
    time: formatInstant(Date.parse(entry.datetime)),
    'user-identity': logicalDeviceName(view.username),
    'vendor-id': entry.eventId === VALUES_DELIVERED ? 'BSI' : EMULATED_MAKER,
    version: 1,
  }));
  return { entries, records: entries.length };
}
