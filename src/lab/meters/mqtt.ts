import type { MqttClient } from 'mqtt';
import { toHex } from '../../base/bytes.ts';
import type { Clock } from '../../base/clock.ts';
import { causeOf, InputError, Rejection } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';
import type { Radio } from '../../peers/meters/wireless/radio.ts';

export const DEFAULT_TOPIC = 'wmbus/raw';

/** Publishes each telegram as hex. While the broker is away, telegrams are lost. */
export async function mqttRadio(url: string, topic: string, clock: Clock): Promise<Radio> {
  if (/[+#]|^$/.test(topic))
    throw new InputError('mqtt.topic', 'a topic to publish to is not empty, and has no + or #');
  const client = await connectBroker(url);
  return {
    send(telegram) {
      if (client.connected) void clock.hold(client.publishAsync(topic, toHex(telegram)).catch(() => {}));
    },
    close: () => client.endAsync(!client.connected),
  };
}

/** Hands over each message of a topic as a receiver's line. Returns the function that ends it. */
export async function subscribeToTelegrams(
  url: string,
  topic: string,
  hear: (line: string) => void,
): Promise<() => Promise<void>> {
  const client = await connectBroker(url);
  client.on('message', (_topic, payload) => {
    const text = payload.toString('latin1');
    hear(/^[\s -~]*$/.test(text) ? text : toHex(payload));
  });
  await client.subscribeAsync(topic).catch(async (error: unknown) => {
    await client.endAsync(true);
    throw new InputError('mqtt.topic', `cannot subscribe to ${topic}: ${causeOf(error)}`);
  });
  return () => client.endAsync(true);
}

async function connectBroker(url: string): Promise<MqttClient> {
  if (!/^(mqtts?|wss?):\/\/./.test(url) || !URL.canParse(url)) {
    throw new InputError('mqtt.url', 'write the broker like mqtt://127.0.0.1:1883');
  }
  const { connectAsync } = await import('mqtt');
  const client = await connectAsync(url, { connectTimeout: 10 * SECOND }, false).catch((error: unknown) => {
    throw new Rejection('network.unreachable', `cannot reach the broker at ${new URL(url).host}: ${causeOf(error)}`);
  });
  return client.on('error', () => {});
}
