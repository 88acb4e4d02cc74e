import { BlockList, isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { ENDPOINTS, type Endpoint, type Hardware } from '../hardware.ts';

interface Segment {
  readonly net: string;
  readonly adapter: string;
  readonly subnets: BlockList;
}

/**
 * Tells whether a sender belongs to an endpoint's network. Binding to an address is not enough: Linux takes a packet for
 * any of its addresses on any adapter. A network that shares its adapter with another, as on loopback, cannot be told
 * apart, and admits everyone.
 */
export function ownNetwork(endpoint: Endpoint, endpoints: Hardware['endpoints']): (host: string) => boolean {
  const { net } = ENDPOINTS[endpoint];
  const segments = separateSegments(endpoints);
  const holds = (host: string) => (segment: Segment) => segment.subnets.check(host, isIPv4(host) ? 'ipv4' : 'ipv6');
  // The WAN is routed, so its senders may have any address but one of the local networks.
  if (net === 'wan') return (host) => !segments.filter((segment) => segment.net !== net).some(holds(host));
  const own = segments.find(holds(endpoints[endpoint]?.host ?? ''));
  return (host) => own === undefined || holds(host)(own);
}

function separateSegments(endpoints: Hardware['endpoints']): Segment[] {
  const fitted = Object.entries(endpoints).filter(([, address]) => address !== undefined);
  if (new Set(fitted.map(([, { host }]) => host)).size <= 1) return [];
  const adapters = Object.entries(networkInterfaces());
  const segments = fitted.flatMap(([endpoint, { host }]) =>
    adapters
      .filter(([, addresses]) => addresses?.some(({ address, internal }) => address === host && !internal))
      .map(([adapter, addresses = []]) => {
        const subnets = new BlockList();
        for (const { address, cidr } of addresses) {
          if (cidr) subnets.addSubnet(address, Number(cidr.split('/')[1]), isIPv4(address) ? 'ipv4' : 'ipv6');
        }
        return { net: ENDPOINTS[endpoint as Endpoint].net, adapter, subnets };
      }),
  );
  return segments.filter(
    ({ net, adapter }) => !segments.some((other) => other.adapter === adapter && other.net !== net),
  );
}
