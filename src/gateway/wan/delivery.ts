import type { WanProfile } from '../../protocol/profiles/wan.ts';
import { DELIVERY_DROPPED } from '../audit/events/delivery.ts';
import type { Context, Core, Part } from '../context.ts';
import { currentAdministrator } from './administrator.ts';
import { Courier } from './courier.ts';
import type { QueueName } from './outbox.ts';

/** Sends reports, directly or through the administrator. */
export const reportDelivery: Part = {
  name: 'info-report',
  start(context) {
    deliver(context, (name) => name !== 'alarms');
    context.on(context.configuration.changing, (changes) => {
      for (const { kind, id, after } of changes) {
        const dropped = kind === 'emt' && !after ? context.outbox.queue(`emt/${id}`).deleteRange() : 0;
        if (dropped > 0)
          context.audit.record(DELIVERY_DROPPED, { message: `${dropped} reports for ${id} were deleted` });
      }
    });
  },
};

export const alarmDelivery: Part = {
  name: 'admin-service',
  essential: true,
  start: (context) => deliver(context, (name) => name === 'alarms'),
};

/** FAU_ARP.1: an alarm enters the outbox in the transaction that writes its record. */
export function queueAlarms({ audit, outbox, gatewayId }: Pick<Core, 'audit' | 'outbox' | 'gatewayId'>): void {
  audit.written.on(({ event, log, record }) => {
    if (!event.alarm || log !== (event.logs.includes('system') ? 'system' : 'calibration')) return;
    const id = `${gatewayId}-${log}-${record.record_number}-${Date.parse(record.datetime) / 1000}`;
    outbox.put({ kind: 'alarm', id, content: JSON.stringify({ id, gatewayId, record }) });
  });
}

function deliver(context: Context, mine: (name: QueueName) => boolean): void {
  const { outbox, configuration } = context;
  const couriers = new Map<QueueName, Courier>();
  const peerOf = (name: QueueName): WanProfile | undefined =>
    name.startsWith('emt/') ? configuration.get('emt', name.slice('emt/'.length)) : currentAdministrator(context);
  const call = (name: QueueName): void => {
    const peer = mine(name) && peerOf(name);
    if (!peer) return;
    const courier = couriers.get(name) ?? new Courier(context, name, peer);
    couriers.set(name, courier);
    courier.call();
  };

  context.on(outbox.queued, call);
  context.on(configuration.changed, (changes) => {
    for (const [name, courier] of couriers) {
      if (courier.peer === peerOf(name) && !changes.some(({ kind }) => kind === 'crl')) continue;
      courier.dismiss();
      couriers.delete(name);
    }
    outbox.queues().forEach(call);
  });
  outbox.queues().forEach(call);
}
