import { connect, ErrorWithReasonCode, type IClientOptions, type MqttClient } from 'mqtt';
import { formatAddress, LOOPBACK } from '../base/address.ts';
import { after, sleep, systemClock } from '../base/clock.ts';
import { causeOf, InputError, Rejection } from '../base/rejection.ts';
import { socketNetwork } from '../base/sockets.ts';
import { formatDuration, SECOND } from '../base/time.ts';
import { embeddedBroker } from '../peers/emt/broker.ts';

/** Where the shards on one machine meet, unless they are given a broker. */
export const DEFAULT_BROKER_PORT = 7300;
/** Milliseconds for the last totals to reach those who listen. */
const LAST_WORDS = 100;

export function parseBrokerUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && /^mqtts?:$/.test(url.protocol)) return url.href;
  throw new InputError('fleet.broker', 'a broker is written like mqtt://127.0.0.1:1883 or mqtts://user:password@host');
}

export function loopbackBroker(port: number): string {
  return `mqtt://${formatAddress({ host: LOOPBACK, port })}`;
}

export function withoutLogin(url: string): string {
  const { protocol, host } = new URL(url);
  return `${protocol}//${host}`;
}

/** It has no accounts, so it listens on loopback only. */
export async function hostBroker(port: number): Promise<{ readonly url: string; close(): Promise<void> }> {
  const broker = embeddedBroker();
  try {
    const link = { net: 'wan', name: 'the broker' } as const;
    const listener = await socketNetwork().listen(link, { host: LOOPBACK, port }, async (connection) => {
      const inside = await broker.connect();
      connection
        .once('close', () => inside.end())
        .pipe(inside)
        .pipe(connection);
    });
    const close = async (): Promise<void> => {
      await sleep(systemClock, LAST_WORDS);
      await listener.close();
      await broker.close();
    };
    return { url: loopbackBroker(listener.address.port), close };
  } catch (error) {
    await broker.close();
    throw error;
  }
}

/** Keeps trying for `patience`, since shards and their broker start in any order. Later it reconnects by itself. */
export function reachBroker(
  url: string,
  options: IClientOptions,
  patience: number,
  stop?: AbortSignal,
): Promise<MqttClient> {
  const client = connect(url, { ...options, reconnectPeriod: SECOND / 2, queueQoSZero: false });
  let cause = 'no answer';
  return new Promise((resolve, reject) => {
    const settle = (failure?: string): void => {
      timer.cancel();
      stop?.removeEventListener('abort', interrupt);
      client.off('error', note).on('error', () => {});
      if (failure === undefined) {
        resolve(client);
        return;
      }
      client.end(true);
      reject(new Rejection('fleet.broker-unreachable', `the broker at ${withoutLogin(url)} ${failure}`));
    };
    const note = (error: Error): void => {
      cause = causeOf(error);
      if (error instanceof ErrorWithReasonCode) settle(`does not let us in: ${cause}`);
    };
    const interrupt = (): void => settle(`was not reached: ${cause}`);
    const timer = after(systemClock, patience, () =>
      settle(`was not reached in ${formatDuration(patience)}: ${cause}`),
    );
    stop?.addEventListener('abort', interrupt);
    client.on('error', note).once('connect', () => settle());
  });
}
