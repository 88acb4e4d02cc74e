import type { Duplex } from 'node:stream';
import { type Address, formatAddress } from '../../base/address.ts';
import { after } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import type { Connection, Network } from '../../base/network.ts';
import { causeOf, Rejection } from '../../base/rejection.ts';
import type { Scope } from '../../base/scope.ts';
import { HOUR } from '../../base/time.ts';
import { acceptTls, type TlsContext } from '../../pki/tls.ts';

const LONGEST_SESSION = 48 * HOUR;
const MAX_CONNECTIONS = 20_000;

export interface Reception {
  readonly scope: Scope;
  readonly network: Network;
  readonly announce: Announce;
  readonly tls: TlsContext;
  /** The id of the gateway with this TLS certificate; refuses any other. */
  identify(certificate: string): string;
}

export type Welcome = (gatewayId: string, socket: Duplex) => unknown;

/** Listens for enrolled gateways, and hands over each connection once TLS has shown whose it is. */
export async function listenForGateways(
  { scope, network, announce, tls, identify }: Reception,
  name: string,
  on: Address,
  welcome: Welcome,
): Promise<Address> {
  const { clock } = scope;
  let connections = 0;

  const greet = async (connection: Connection): Promise<void> => {
    const from = formatAddress({ host: connection.remoteAddress ?? 'unknown', port: connection.remotePort ?? 0 });
    let gatewayId = '';
    const judge = (certificate: string): void => {
      gatewayId = identify(certificate);
    };
    try {
      const { socket } = await acceptTls(connection, { context: tls, clock, judge });
      const limit = after(clock, LONGEST_SESSION, () => socket.destroy());
      socket.once('close', () => limit.cancel());
      await welcome(gatewayId, socket);
    } catch (error) {
      if (!(error instanceof Rejection) || scope.closed) throw error;
      const text = `refused a connection to ${name} from ${from}: ${causeOf(error)}`;
      announce({ party: 'admin', kind: 'connection.refused', text, tone: 'refusal' });
    }
  };

  const listener = await network.listen({ net: 'wan', name }, on, (connection) => {
    connection.once('close', () => connections--);
    if (++connections > MAX_CONNECTIONS) connection.destroy();
    else scope.spawn(greet(connection));
  });
  scope.defer(() => listener.close());
  return listener.address;
}
