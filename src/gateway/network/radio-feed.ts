import { causeOf } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';
import { FEED_CONNECTED, FEED_LOST } from '../audit/events/radio.ts';
import type { Context } from '../context.ts';

/** Subscribes to the topic on which a radio receiver publishes, if one is fitted, and keeps trying while it is away. */
export async function subscribeToRadio(context: Context, accept: (payload: Buffer) => void): Promise<void> {
  const { hardware, door, scope, audit } = context;
  if (!hardware.radioFeed) return;
  const { url, topic } = hardware.radioFeed;
  // The broker stands in for the air: it is the meters that are authenticated, telegram by telegram.
  door.permit({ from: 'lmn', to: 'gateway', authenticated: 'source' }, 'radio feed');
  const { connect } = await import('mqtt');
  const destination = new URL(url).host;
  const lost = scope.guard((error: unknown) => {
    audit.record(FEED_LOST, { destination, message: `the radio feed is away: ${causeOf(error)}` });
  });
  const subscribed = scope.guard(() => {
    audit.record(FEED_CONNECTED, { destination, message: `listening for telegrams on the topic ${topic}` });
  });
  const client = connect(url, { reconnectPeriod: SECOND, resubscribe: false });
  scope.defer(() => client.endAsync(true));
  client.on('error', lost).on('message', (_topic, payload) => accept(payload));
  client.on('connect', () => client.subscribeAsync(topic, { qos: 1 }).then(subscribed, lost));
}
