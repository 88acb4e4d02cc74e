import type { Duplex } from 'node:stream';
import { type Clock, systemClock, within } from '../../base/clock.ts';
import { causeOf, Rejection } from '../../base/rejection.ts';
import { DAY, SECOND } from '../../base/time.ts';

const ANSWER_TIME = 30 * SECOND;
/** Real time. */
const PATIENCE = 2 * SECOND;

export interface SessionOptions {
  readonly clock: Clock;
  readonly clientId: string;
  readonly topic: string;
  readonly onMessage: (payload: Buffer) => void;
}

export interface MqttSession {
  publish(topic: string, payload: Buffer, options?: { readonly retain: boolean }): Promise<void>;
  /** Says goodbye, and closes the stream. */
  end(): Promise<void>;
  readonly closed: Promise<void>;
}

/**
 * Subscribes to one topic over a stream that is already open. The library's own timers run in real time, so they are
 * off: no keep-alive, no reconnection, and deadlines on `clock`. A failure destroys the stream.
 */
export async function openSession(
  stream: Duplex,
  { clock, clientId, topic, onMessage }: SessionOptions,
): Promise<MqttSession> {
  const closed = new Promise<void>((resolve) => (stream.destroyed ? resolve() : stream.once('close', resolve)));
  stream.allowHalfOpen = false;
  // Loading it would be a fifth of a lab's start, and many labs never send an order.
  const { MqttClient } = await clock.hold(import('mqtt'));
  const settings = { clientId, keepalive: 0, reconnectPeriod: 0, connectTimeout: DAY, writeCache: false };
  const client = new MqttClient(() => stream, settings);
  let failure = 'the connection closed';
  client.on('error', (error) => {
    failure = causeOf(error);
    stream.destroy();
  });
  client.on('message', (_topic, payload) => onMessage(payload));
  void closed.then(() => client.end(true));

  const exchange = (work: Promise<unknown>): Promise<void> =>
    within(
      clock,
      ANSWER_TIME,
      'answer from the MQTT broker',
      expected(
        clock,
        new Promise<void>((resolve, reject) => {
          const fail = (cause: string): void =>
            reject(new Rejection('mqtt.failed', `no MQTT exchange with the broker: ${cause}`));
          const lost = (): void => fail(failure);
          if (stream.destroyed) lost();
          stream.once('close', lost);
          work
            .then(
              () => resolve(),
              (error: unknown) => fail(causeOf(error)),
            )
            .finally(() => stream.off('close', lost));
        }),
      ),
    ).catch((error: unknown) => {
      stream.destroy();
      throw error;
    });

  await exchange(client.subscribeAsync(topic, { qos: 1 }));
  return {
    publish: (to, payload, options) => exchange(client.publishAsync(to, payload, { qos: 1, ...options })),
    end: () => exchange(Promise.race([closed, client.endAsync()])).catch(() => {}),
    closed,
  };
}

/**
 * A broker takes turns of the event loop during which no socket shows traffic. This keeps a stepped clock from jumping
 * over them, and lets it go if the answer does not come.
 */
export function expected<T>(clock: Clock, answer: Promise<T>): Promise<T> {
  clock.hold(within(systemClock, PATIENCE, 'answer', answer)).catch(() => {});
  return answer;
}
