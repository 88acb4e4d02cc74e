import { once } from 'node:events';
import forge from 'node-forge';
import type { Address } from '../../base/address.ts';
import { systemClock, within } from '../../base/clock.ts';
import type { Finding } from '../steps.ts';
import type { Target } from '../target.ts';
import { PATIENCE } from './tls.ts';

const HANDSHAKE_RECORD = 0x16;
const ALERT_RECORD = 0x15;

export interface Exchange {
  readonly sent: Buffer;
  /** The first bytes that came back; none if the gateway hung up. */
  readonly received: Buffer;
}

/** The ClientHello of node-forge, a TLS stack that shares no code with OpenSSL: TLS 1.1, RSA key exchange, SHA-1. */
export function legacyHello(): Buffer {
  let hello = Buffer.alloc(0);
  const ignore = (): void => {};
  const tlsDataReady = (connection: forge.tls.Connection): void => {
    hello = Buffer.from(connection.tlsData.getBytes(), 'latin1');
  };
  const events = { connected: ignore, dataReady: ignore, closed: ignore, error: ignore };
  forge.tls.createConnection({ server: false, tlsDataReady, ...events }).handshake();
  return hello;
}

/** Writes bytes to a port of the HAN, without TLS. */
export async function sendRaw<Endpoint extends string>(
  target: Pick<Target, 'network'> & { address(endpoint: Endpoint): Address },
  endpoint: Endpoint,
  sent: Buffer,
): Promise<Exchange> {
  const connection = await target.network.dial({ net: 'han', name: endpoint }, target.address(endpoint));
  const closed = new Promise<[]>((resolve) => connection.once('close', () => resolve([])));
  connection.write(sent);
  const reaction = Promise.race([once(connection, 'data').catch(() => []), closed]);
  const [received = Buffer.alloc(0)] = await within(systemClock, PATIENCE, 'reaction', reaction).finally(() =>
    connection.destroy(),
  );
  return { sent, received };
}

/** Met if all that came back is a TLS alert or the end of the connection. */
export function turnedAway({ sent, received }: Exchange): Finding {
  const exhibits = { sent, received };
  if (received.length === 0) return { met: true, got: 'the connection was ended without a byte', exhibits };
  if (received[0] === ALERT_RECORD) return { met: true, got: `TLS alert ${received[6]}`, exhibits };
  const got = received[0] === HANDSHAKE_RECORD ? 'a ServerHello' : `${received.length} bytes in the clear`;
  return { met: false, got, exhibits };
}
