import type { Address } from '../../base/address.ts';
import type { Clock } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import type { Connection, Listener, Network } from '../../base/network.ts';
import { causeOf, Rejection } from '../../base/rejection.ts';
import type { Credential } from '../../pki/keys.ts';
import { acceptTls, tlsContext } from '../../pki/tls.ts';
import type { TrustStore } from '../../pki/validation.ts';
import { relay } from '../../protocol/socks/streams.ts';
import type { Broker } from './broker.ts';

const MOST_CHANNELS = 20_000;

export interface ClsEndpointOptions {
  readonly clock: Clock;
  readonly network: Network;
  readonly announce: Announce;
  readonly address: Address;
  readonly credential: Credential;
  readonly trust: () => TrustStore;
  readonly broker: Broker;
}

/** The WAN end of CLS channels: mutual TLS with any gateway of the PKI, and the bytes inside go to the broker. */
export function startClsEndpoint(options: ClsEndpointOptions): Promise<Listener> {
  const { clock, network, announce, trust, broker } = options;
  const context = tlsContext(options.credential);
  const judge = (certificate: string): void =>
    void trust().validate(certificate, { at: clock.now(), purpose: 'tls', role: 'SMGW' });
  let open = 0;

  async function serve(connection: Connection): Promise<void> {
    connection.once('close', () => open--);
    if (++open > MOST_CHANNELS) throw new Rejection('emt.busy', `${MOST_CHANNELS} channels are open`);
    const { socket } = await acceptTls(connection, { context, clock, judge });
    await relay(socket, await clock.hold(broker.connect()));
  }

  return network.listen({ net: 'wan', name: 'clsWan', halfOpen: true }, options.address, (connection) => {
    serve(connection).catch((error: unknown) => {
      connection.destroy();
      announce({
        party: 'emt',
        kind: 'channel.refused',
        tone: 'refusal',
        text: `refused a CLS channel: ${causeOf(error)}`,
      });
    });
  });
}
