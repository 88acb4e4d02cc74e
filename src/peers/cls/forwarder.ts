import type { Duplex } from 'node:stream';
import type { Address } from '../../base/address.ts';
import type { Listener } from '../../base/network.ts';
import { relay } from '../../protocol/socks/streams.ts';
import { announceFailure, awaitChannels, type HanEnd, openChannel, type Route } from './channel.ts';

const LOCAL = { net: 'han', name: 'forwarder', halfOpen: true } as const;

/** Gives each TCP client of a local port a channel of its own (HKS3). */
export function forwardPort(end: HanEnd, on: Address, route: Route): Promise<Listener> {
  return end.network.listen(LOCAL, on, (client) => join(end, client, openChannel(end, route)));
}

/** Hands each channel that the gateway opens (HKS4, HKS5) to a local TCP service. */
export function forwardChannels(end: HanEnd, on: Address, service: Address): Promise<Listener> {
  return awaitChannels(end, on, (channel) => join(end, channel, end.network.dial(LOCAL, service)));
}

function join(end: HanEnd, first: Duplex, second: Promise<Duplex>): void {
  second.then(
    (stream) => {
      end.announce({ party: 'cls', kind: 'channel.opened', tone: 'detail', text: 'forwarding a connection' });
      return relay(first, stream);
    },
    (error: unknown) => {
      first.destroy();
      announceFailure(end, error);
    },
  );
}
