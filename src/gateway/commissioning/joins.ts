import { formatDecimal } from '../../base/decimal.ts';
import type { MeterRecord } from '../../base/reading.ts';
import { Rejection } from '../../base/rejection.ts';
import { formatInstant } from '../../base/time.ts';
import { unitSymbol } from '../../base/units.ts';
import { outOfOrder } from '../../protocol/commissioning/progress.ts';
import { joinDevice, unjoinDevice } from '../../protocol/management/commissioning.ts';
import { STEP_TAKEN } from '../audit/events/commissioning.ts';
import type { Context } from '../context.ts';
import { DEVICE_LINKS } from '../han/devices/device-links.ts';
import { CONSUMER_DATA } from '../metering/consumer-data.ts';
import type { DeviceRecord, Ledger } from './ledger.ts';

/** They must fit one message to the device. */
const MOST_VALUES = 16;

/**
 * A HAN device gets the values of the meters that it is joined to: each new one, and the last one whenever it connects,
 * since a gas meter sleeps between its telegrams. Returns the function to tell of a device that has connected.
 */
export function serveJoins(context: Context, ledger: Ledger): (device: string) => void {
  const { serve, audit, clock, store } = context;
  const requireDevice = (device: string): DeviceRecord => {
    const record = ledger.requireHeard(device);
    if (record.kind !== 'meter') return record;
    throw new Rejection('commissioning.wrong-kind', `${device} is a meter; name the HAN device first, then the meter`);
  };

  serve(joinDevice, ({ device, meter }, { identity: subject }) => {
    const record = requireDevice(device);
    ledger.requireCommissioned(meter);
    requireFit(context, record, meter);
    const { commissionedAt = formatInstant(clock.now()) } = record;
    ledger.put(
      { ...record, stage: 'commissioned', commissionedAt, joined: [...new Set([...record.joined, meter])] },
      () => audit.record(STEP_TAKEN, { subject, message: `${record.kind} ${device} is joined to meter ${meter}` }),
    );
    sendLast(context, device, meter);
    return ledger.progress;
  });

  serve(unjoinDevice, ({ device, meter }, { identity: subject }) => {
    const record = requireDevice(device);
    if (!record.joined.includes(meter))
      throw outOfOrder(`${device} is not joined to ${meter}`, `join ${device} ${meter}`);
    ledger.put({ ...record, joined: record.joined.filter((other) => other !== meter) }, () =>
      audit.record(STEP_TAKEN, { subject, message: `${record.kind} ${device} is no longer joined to meter ${meter}` }),
    );
    send(context, device, { meterId: meter, receivedAt: clock.now(), values: [] });
    return ledger.progress;
  });

  context.on(context.meterRecords, ({ meterId }) =>
    store.afterCommit(() => {
      for (const { id } of context.configuration.all('han-device')) {
        if (ledger.get(id)?.joined.includes(meterId)) sendLast(context, id, meterId);
      }
    }),
  );

  return (device) => {
    for (const meter of ledger.get(device)?.joined ?? []) sendLast(context, device, meter);
  };
}

/** A device acts for one consumer, so it never shows a neighbour's meter. */
function requireFit({ configuration }: Context, { device, kind, joined }: DeviceRecord, meter: string): void {
  const consumerOf = (id: string): string | undefined => configuration.get('meter', id)?.consumer;
  if (kind === 'load-switch' && !meter.startsWith('1')) {
    throw new Rejection('commissioning.wrong-kind', `a load switch joins only an electricity meter, and not ${meter}`);
  }
  if (!consumerOf(meter)) throw outOfOrder(`${meter} has no consumer`, `profile set meter ${meter} consumer=ID`);
  const foreign = joined.find((other) => consumerOf(other) !== consumerOf(meter));
  if (foreign) throw outOfOrder(`${device} shows ${foreign}, of another consumer`, `unjoin ${device} ${foreign}`);
}

function sendLast(context: Context, device: string, meter: string): void {
  const consumer = context.configuration.get('meter', meter)?.consumer;
  if (!consumer) return;
  const subject = { identity: consumer, role: 'consumer', via: 'IF_GW_CON' } as const;
  context.authorise(subject, { action: 'read', object: 'consumption', owner: consumer });
  const records = context.services.find(CONSUMER_DATA)?.latestRecords(consumer);
  const last = records?.find(({ meterId }) => meterId === meter);
  if (last) send(context, device, last);
}

function send({ services }: Context, device: string, record: Omit<MeterRecord, 'status'>): void {
  const values = record.values
    .slice(0, MOST_VALUES)
    .map((value) => ({ obis: value.obis, value: formatDecimal(value), unit: unitSymbol(value.unit) }));
  const at = Math.floor(record.receivedAt);
  services.find(DEVICE_LINKS)?.send(device, { type: 'meter-values', meter: record.meterId, at, values });
}
