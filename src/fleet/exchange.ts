import { randomBytes } from 'node:crypto';
import type { MqttClient } from 'mqtt';
import { z } from 'zod';
import { after, systemClock, within } from '../base/clock.ts';
import { parseJson } from '../base/json.ts';
import { Rejection } from '../base/rejection.ts';
import { Signal } from '../base/signal.ts';
import { SECOND } from '../base/time.ts';
import { reachBroker } from './broker.ts';
import { charterSchema } from './charter.ts';
import { FLEET_VERSION } from './directory.ts';
import { figuresSchema } from './figures.ts';

export const MOST_SHARDS = 1000;
/** Room for the largest gateway image in base64. */
const LARGEST_MESSAGE = 24 << 20;
const BROKER_TIMEOUT = 10 * SECOND;

const shard = z.int().min(1).max(MOST_SHARDS);
const fleet = z.uuid();

/** By the topic's first level under `smgw/fleet/NAME/`. */
const MESSAGES = {
  /** A shard asks the first one to certify its sub-CA's public key. */
  join: z.object({ shard, publicKey: z.base64().max(1024) }),
  admit: z.object({ publicKey: z.base64(), certificate: z.string().max(16_384), charter: charterSchema }),
  status: z.object({
    fleet,
    founded: z.number(),
    shard,
    shards: shard,
    /** `prepared` has made keys, and has yet to run. */
    phase: z.enum(['prepared', 'running', 'finished', 'stopped']),
    figures: figuresSchema,
  }),
  /** `online: false` is a shard's last will. */
  presence: z.object({ shard, online: z.boolean() }),
  firmware: z.object({ fleet, image: z.base64() }),
  stop: z.object({ fleet }),
};

type Kind = keyof typeof MESSAGES;
export type Message<K extends Kind> = z.output<(typeof MESSAGES)[K]>;

/** A shard that starts later must still get these. */
const RETAINED: readonly Kind[] = ['status', 'presence', 'firmware'];

export interface Meeting {
  readonly url: string;
  /** Tells fleets on one broker apart. */
  readonly name: string;
  /** How long to wait for the broker, and for other shards. */
  readonly patience: number;
}

/** A fleet's topics on an MQTT broker. What does not parse is dropped. */
export class Exchange {
  readonly #client: MqttClient;
  readonly #prefix: string;
  readonly #arrived = new Signal<{ readonly topic: string; readonly payload: Buffer }>();
  readonly #changed = new Signal();

  private constructor(client: MqttClient, prefix: string) {
    this.#client = client;
    this.#prefix = prefix;
    client.on('message', (topic, payload) => {
      this.#arrived.emit({ topic, payload });
      this.#changed.emit();
    });
  }

  /** With `shard`, the broker tells the others when this process dies. */
  static async open({ url, name, patience }: Meeting, shard?: number, stop?: AbortSignal): Promise<Exchange> {
    const prefix = `smgw/fleet/${name}`;
    const clientId = `smgw-${randomBytes(8).toString('hex')}`;
    const payload = encode({ shard, online: false });
    const will = shard ? { topic: `${prefix}/presence/${shard}`, payload, qos: 1 as const, retain: true } : undefined;
    return new Exchange(await reachBroker(url, { clientId, will }, patience, stop), prefix);
  }

  /** `only` narrows it to the messages about one shard. */
  async on<K extends Kind>(kind: K, listener: (message: Message<K>) => void, only?: number): Promise<void> {
    this.#arrived.on(({ topic, payload }) => {
      if (!topic.startsWith(`${this.#prefix}/${kind}/`)) return;
      const message = MESSAGES[kind].safeParse(decode(payload)).data;
      if (message) listener(message as Message<K>);
    });
    await this.#confirmed(this.#client.subscribeAsync(`${this.#prefix}/${kind}/${only ?? '+'}`, { qos: 1 }));
  }

  /** For what is said again soon: it is lost while the broker is away. */
  mention<K extends Kind>(kind: K, about: number | 'all', message: Message<K>): void {
    const options = { qos: 0, retain: RETAINED.includes(kind) } as const;
    this.#client.publish(`${this.#prefix}/${kind}/${about}`, encode(message), options, () => {});
  }

  /** Returns once the broker has it. */
  async send<K extends Kind>(kind: K, about: number | 'all', message: Message<K>): Promise<void> {
    const options = { qos: 1, retain: RETAINED.includes(kind) } as const;
    await this.#confirmed(this.#client.publishAsync(`${this.#prefix}/${kind}/${about}`, encode(message), options));
  }

  /** Looks after each message, and says whether `condition` came to hold within `limit` and before `stop`. */
  until(condition: () => boolean, limit: number, stop?: AbortSignal): Promise<boolean> {
    if (condition() || stop?.aborted) return Promise.resolve(condition());
    return new Promise((resolve) => {
      const end = (): void => {
        timer.cancel();
        unsubscribe();
        stop?.removeEventListener('abort', end);
        resolve(condition());
      };
      const timer = after(systemClock, limit, end);
      const unsubscribe = this.#changed.on(() => condition() && end());
      stop?.addEventListener('abort', end);
    });
  }

  /** It waits for nothing, so a broker that has gone cannot hold it up. */
  close(): Promise<void> {
    return this.#client.endAsync(true);
  }

  #confirmed(work: Promise<unknown>): Promise<unknown> {
    const refused = (error: Error): never => {
      throw new Rejection(
        'fleet.broker-refused',
        `the broker refuses the topics under ${this.#prefix}: ${error.message}`,
      );
    };
    return within(systemClock, BROKER_TIMEOUT, 'answer from the broker', work.catch(refused));
  }
}

function encode(message: object): Buffer {
  return Buffer.from(JSON.stringify({ version: FLEET_VERSION, ...message }));
}

function decode(payload: Buffer): unknown {
  if (payload.length > LARGEST_MESSAGE) return undefined;
  const message = parseJson(payload.toString()) as { version?: unknown } | null | undefined;
  return message?.version === FLEET_VERSION ? message : undefined;
}
