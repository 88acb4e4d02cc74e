import type { Duplex } from 'node:stream';
import { type Address, parseAddress } from '../../base/address.ts';
import { within } from '../../base/clock.ts';
import type { Connection, Link, Listener } from '../../base/network.ts';
import { causeOf, codeOf, Rejection } from '../../base/rejection.ts';
import type { Scope } from '../../base/scope.ts';
import { SECOND } from '../../base/time.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { acceptTls, connectTls, type TlsSession } from '../../pki/tls.ts';
import { tlsFailure } from '../../pki/tls-failure.ts';
import { requirePinned } from '../../pki/validation.ts';
import { describeProfile, type ProfileName } from '../../protocol/profiles/profile.ts';
import type { WanProfile } from '../../protocol/profiles/wan.ts';
import type { Audit } from '../audit/audit.ts';
import {
  CHANNEL_EXPIRED,
  CHANNEL_FAILED,
  CHANNEL_OPENED,
  FLOW_DENIED,
  FLOW_PERMITTED,
} from '../audit/events/policy.ts';
import { ENDPOINTS, type Endpoint, type Hardware } from '../hardware.ts';
import type { Identity } from '../identity.ts';
import type { Flow } from '../policy/flow.ts';
import type { Configuration } from '../profiles/configuration.ts';
import type { DeviceState } from '../system/state.ts';
import { type Channel, type ChannelLimits, limitedChannel } from './channel.ts';
import type { OwnTls } from './own-tls.ts';
import { Places } from './places.ts';
import { ownNetwork } from './segments.ts';

/** Open connections per endpoint. */
const MOST_CONNECTIONS = 256;
const CONNECT_TIMEOUT = 30 * SECOND;
const LONGEST_SESSION: ChannelLimits = { idleTimeout: '0s', maxSession: '48h' };

export interface Call {
  readonly link: Link & { readonly net: 'wan' | 'han' };
  /** It must stand in `profile`, as installed: the gateway dials no other address. */
  readonly address: string;
  readonly profile: ProfileName;
  /** Refuses the peer's certificate by throwing a `Rejection`. */
  readonly judge: (certificate: string) => unknown;
  readonly limits?: ChannelLimits;
  readonly serverName?: string;
  /** `han` where the gateway dials for a control box. */
  readonly from?: 'gateway' | 'han';
}

export interface Reception {
  readonly endpoint: Endpoint;
  readonly judge: (certificate: string) => unknown;
  /** With `optional`, the part authenticates the client itself. */
  readonly clientCertificate?: 'required' | 'optional';
  readonly limits?: ChannelLimits;
}

/** The gateway's only way to a network. It asks the flow policy before every listen, accept and connect. */
export interface Door {
  /** Does nothing if the endpoint is not fitted. The part authenticates whoever comes, by `secure` or its protocol. */
  listen(endpoint: Endpoint, accept: (connection: Connection) => void): Promise<void>;
  /** Its peer has authenticated, so it no longer gives way to a newcomer. `secure` sees to that for a certificate. */
  keep(connection: Duplex): void;
  /** FDP_IFF.1.3/FW: the one thing taken from the WAN unasked. There is no way to answer. */
  receiveWakeups(accept: (datagram: Buffer, from: Address) => void): Promise<void>;
  /** Shakes hands as the TLS server of the HAN, on an accepted connection or a stream inside one. */
  secure(transport: Duplex, reception: Reception): Promise<Channel>;
  dial(call: Call): Promise<Channel>;
  /** Dials a WAN party, which must show its profile's TLS certificate, valid in the SM-PKI. */
  dialWan(profile: WanProfile, linkName: string, address: string): Promise<Channel>;
  /** Asks the flow policy about a link that the part opens by other means, and refuses with `flow.denied`. */
  permit(flow: Flow, what: string): void;
}

export interface DoorFrame {
  readonly hardware: Hardware;
  readonly audit: Audit;
  readonly configuration: Configuration;
  readonly identity: Identity;
  readonly state: DeviceState;
  readonly tls: OwnTls;
  readonly permits: (flow: Flow) => boolean;
  /** The addresses really bound. They outlive a restart, so that a free port, once taken, stays the same. */
  readonly bound: Partial<Record<Endpoint, Address>>;
}

export function createDoor(frame: DoorFrame, scope: Scope): Door {
  const { hardware, audit, identity, bound } = frame;
  const { clock } = scope;
  const known = new WeakSet<Duplex>();

  const permit: Door['permit'] = (flow, what) => {
    const permitted = frame.permits(flow);
    const message = `${what}: ${flow.from} to ${flow.to} is ${permitted ? 'permitted' : 'denied'}`;
    audit.record(permitted ? FLOW_PERMITTED : FLOW_DENIED, { message, cause: what });
    if (!permitted) throw new Rejection('flow.denied', message);
  };

  const guardAgainstStrays = (endpoint: Endpoint): ((host: string) => boolean) => {
    const belongs = ownNetwork(endpoint, hardware.endpoints);
    return (host) => {
      if (belongs(host)) return true;
      const message = `${endpoint}: ${host} is not in the ${ENDPOINTS[endpoint].net.toUpperCase()}`;
      audit.record(FLOW_DENIED, { message, cause: `${endpoint} stray` });
      return false;
    };
  };

  const bind = async (endpoint: Endpoint, open: (address: Address) => Promise<Listener>): Promise<void> => {
    const address = bound[endpoint] ?? hardware.endpoints[endpoint];
    if (!address) return;
    const listener = await open(address);
    bound[endpoint] = listener.address;
    scope.defer(() => listener.close());
  };

  const own = <T extends Duplex>(socket: T): T =>
    socket.once(
      'close',
      scope.defer(() => socket.destroy()),
    );

  const establish = async (
    { name, destination, limits = LONGEST_SESSION }: { name: string; destination?: string; limits?: ChannelLimits },
    handshake: () => Promise<TlsSession>,
  ): Promise<Channel> => {
    const session = await handshake().catch((error: unknown) => {
      const message = `${name}: ${causeOf(error)}`;
      if (!scope.closed) audit.record(CHANNEL_FAILED, { message, destination, cause: `${name} ${codeOf(error)}` });
      throw error;
    });
    if (own(session.socket).destroyed) throw new Rejection('tls.closed', `${name} closed as soon as it was open`);
    const peer = session.peerCertificate
      ? readCertificate(session.peerCertificate).commonName
      : 'a client without a certificate';
    const about = { subject: destination ? undefined : peer, destination, cause: name };
    audit.record(CHANNEL_OPENED, { ...about, message: `${name}: TLS with ${peer}, ${session.suite}` });
    session.socket.once('error', (error) => {
      const failure = tlsFailure(error);
      if (scope.closed || failure.code !== 'tls.integrity') return;
      const message = `${name}: the session with ${peer} broke: ${failure.describe()}`;
      audit.record(CHANNEL_FAILED, { ...about, message, cause: `${name} ${failure.code}` });
    });
    const channel = limitedChannel(session, limits, clock, () =>
      audit.record(CHANNEL_EXPIRED, { ...about, message: `${name}: closed after ${limits.maxSession}` }),
    );
    // ST table 7.1: entering a secure state ends every TLS channel.
    session.socket.once('close', frame.state.secured.on(channel.close));
    return channel;
  };

  const dial: Door['dial'] = async ({ link, address, profile, judge, limits, serverName, from = 'gateway' }) => {
    if (!mentions(frame.configuration.get(profile.kind, profile.id), address)) {
      const message = `${link.name}: ${address} is not an address of the ${describeProfile(profile)}`;
      audit.record(FLOW_DENIED, { message, destination: address });
      throw new Rejection('flow.denied', message);
    }
    permit({ from, to: link.net, authenticated: 'destination' }, link.name);
    return establish({ name: link.name, destination: address, limits }, async () => {
      const context = await frame.tls(link.net);
      const to = parseAddress(address);
      const connection = await within(clock, CONNECT_TIMEOUT, 'connection', hardware.network.dial(link, to).then(own));
      return connectTls(connection, {
        context,
        clock,
        serverName: serverName ?? to.host,
        judge: (pem) => void judge(pem),
      });
    });
  };

  return {
    permit,
    dial,
    keep: (connection) => void known.add(connection),

    async listen(endpoint, accept) {
      const link = ENDPOINTS[endpoint];
      const flow = { from: link.net, to: 'gateway', authenticated: 'source' } as const;
      const places = new Places<Connection>(MOST_CONNECTIONS, known);
      const belongs = guardAgainstStrays(endpoint);
      const admit = scope.guard((connection: Connection) => {
        if (!belongs(connection.remoteAddress ?? '')) return void connection.destroy();
        const leaving = places.take(connection);
        if (leaving) {
          const who = leaving === connection ? 'a new one' : 'the oldest that had not authenticated';
          const message = `${endpoint}: over ${MOST_CONNECTIONS} open connections, so ${who} was closed`;
          audit.record(FLOW_DENIED, { message, cause: `${endpoint} full` });
        }
        if (leaving === connection) return;
        permit(flow, endpoint);
        accept(connection);
      });
      await bind(endpoint, (address) => {
        permit(flow, `listening on ${endpoint}`);
        return hardware.network.listen(link, address, admit);
      });
    },

    receiveWakeups(accept) {
      const belongs = guardAgainstStrays('wakeup');
      const take = scope.guard((datagram: Buffer, from: Address) => belongs(from.host) && accept(datagram, from));
      return bind('wakeup', (address) => hardware.network.receive(ENDPOINTS.wakeup, address, take));
    },

    secure: (transport, { endpoint, judge, clientCertificate, limits }) =>
      establish({ name: endpoint, limits }, async () => {
        const context = await frame.tls('han');
        const session = await acceptTls(transport, {
          context,
          clock,
          clientCertificate,
          judge: (pem) => void judge(pem),
        });
        if (clientCertificate !== 'optional') known.add(transport);
        return session;
      }),

    dialWan: (profile, name, address) =>
      dial({
        link: { net: 'wan', name },
        address,
        profile,
        limits: profile.channel,
        judge: (certificate) => {
          requirePinned(certificate, [profile.certificates.tls], { at: identity.certificateTime });
          identity.validate(certificate, { purpose: 'tls', role: profile.kind === 'emt' ? 'EMT' : 'GWA' });
        },
      }),
  };
}

function mentions(value: unknown, address: string): boolean {
  if (typeof value !== 'object' || value === null) return value === address;
  return Object.values(value).some((field) => mentions(field, address));
}
