import { Duplex, PassThrough } from 'node:stream';
import type { Aedes, Client } from 'aedes';
import type { Address } from '../../base/address.ts';
import type { Network } from '../../base/network.ts';
import { Rejection } from '../../base/rejection.ts';

/** What stands behind the market participant's end of the CLS channels. */
export interface Broker {
  connect(): Promise<Duplex>;
  /** Whether this MQTT client is known to be connected. */
  serves(clientId: string): boolean;
  close(): Promise<void>;
}

/** The user's own MQTT broker, or any other TCP service. */
export function outsideBroker(network: Network, address: Address): Broker {
  return {
    connect: () => network.dial({ net: 'wan', name: 'broker', halfOpen: true }, address),
    serves: () => false,
    close: async () => {},
  };
}

/** An MQTT 3.1.1 broker in this process, started by its first client. It has no port: only the channels and the head-end reach it. */
export function embeddedBroker(): Broker {
  const clients = new Map<string, Client>();
  let started: Promise<Aedes> | undefined;
  let closed = false;
  const start = async (): Promise<Aedes> => {
    const aedes = await (await import('aedes')).Aedes.createBroker({ maxClientsIdLength: 128 });
    aedes.on('client', (client) => clients.set(client.id, client));
    return aedes.on('clientDisconnect', (client) => clients.get(client.id) === client && clients.delete(client.id));
  };
  return {
    serves: (clientId) => clients.has(clientId),
    async connect() {
      if (closed) throw new Rejection('mqtt.failed', 'the broker has been closed');
      started ??= start();
      const [near, far] = streamPair();
      (await started).handle(far);
      return near;
    },
    async close() {
      closed = true;
      const aedes = await started;
      await new Promise<void>((resolve) => (aedes ? aedes.close(resolve) : resolve()));
    },
  };
}

/** Two ends of a connection in memory. As with a socket, what one end wrote can still be read after it is destroyed. */
function streamPair(): [Duplex, Duplex] {
  const end = (incoming: PassThrough, outgoing: PassThrough): Duplex => {
    const stream = new Duplex({
      allowHalfOpen: false,
      read: () => void incoming.resume(),
      write: (chunk, _encoding, done) => void outgoing.write(chunk, () => done()),
      final(done) {
        outgoing.end();
        done();
      },
      destroy(error, done) {
        outgoing.end();
        incoming.removeAllListeners('data').resume();
        done(error);
      },
    });
    incoming.on('data', (chunk) => stream.push(chunk) || incoming.pause()).on('end', () => stream.push(null));
    return stream.on('error', () => {});
  };
  const [there, back] = [new PassThrough(), new PassThrough()];
  return [end(back, there), end(there, back)];
}
