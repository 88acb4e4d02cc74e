import { formatDuration, formatInstant, SECOND } from '../../base/time.ts';
import type { InitialConfiguration } from '../../gateway/personalise.ts';
import type { Triple } from '../../pki/test-pki.ts';
import { type Profile, profile, type WrittenProfile } from '../../protocol/profiles/profile.ts';
import { fleetTrust, type Seat } from '../charter.ts';
import type { FleetDirectory } from '../directory.ts';
import { hasOwn, type Plan } from '../plan.ts';
import type { Place } from '../roster.ts';
import type { DeliveryNote } from './factory.ts';

/** The name under which gateways dial our peers. Each worker resolves it to its own, on whatever ports they got. */
export const OWN_PEERS = 'peers.fleet.internal';
export const CONSUMER = 'consumer';

export type Configure = (place: Place, note: DeliveryNote) => InitialConfiguration;

/** What the factory writes into each gateway of a shard. */
export function configurationFor(directory: FleetDirectory, seat: Seat, plan: Plan): Configure {
  const { anchor, crl, image } = seat.firmware;
  const factory = { 'firmware-image': Buffer.from(image, 'base64'), 'firmware-trust': { anchor, crl } };
  const trust = fleetTrust(seat, plan.trust);
  const shared = [...plan.peers, ...[...ownPeers(directory, plan)].map(parse)].map((peer) =>
    peer.kind === 'emt' && plan.reconnect ? { ...peer, channel: { ...peer.channel, keepAlive: false } } : peer,
  );
  const recipients = shared.filter(({ kind }) => kind === 'emt').map(({ id }) => id);
  return (place, note) => ({
    gatewayId: place.id,
    keys: note.keys,
    trust,
    factory,
    profiles: [...shared, ...household(place, note, plan, recipients).map(parse)],
  });
}

function* ownPeers(directory: FleetDirectory, plan: Plan): Generator<WrittenProfile> {
  const certificatesOf = (party: 'admin' | 'emt'): Triple<string> => {
    const { tls, sig, enc } = directory.triple(party);
    return { tls: tls.certificate, sig: sig.certificate, enc: enc.certificate };
  };
  if (hasOwn(plan, 'administrator')) {
    yield {
      kind: 'administrator',
      id: 'admin',
      management: `${OWN_PEERS}:7201`,
      adminService: `${OWN_PEERS}:7202`,
      ntp: `${OWN_PEERS}:7203`,
      certificates: certificatesOf('admin'),
      channel: { idleTimeout: '10s' },
    };
  }
  if (hasOwn(plan, 'emt')) {
    const certificates = certificatesOf('emt');
    yield { kind: 'emt', id: 'emt', addresses: [`${OWN_PEERS}:7204`], certificates, channel: { idleTimeout: '0s' } };
  }
}

function household(place: Place, note: DeliveryNote, plan: Plan, recipients: string[]): WrittenProfile[] {
  const interval = formatDuration(plan.interval);
  const login = plan.han && { username: CONSUMER, password: note.consumerPassword };
  return [
    { kind: 'consumer', id: CONSUMER, ...login },
    { kind: 'meter', id: place.meterId, link: 'wmbus', key: note.meterKey, interval, consumer: CONSUMER },
    {
      kind: 'evaluation',
      id: 'reading-series',
      taf: 7,
      consumer: CONSUMER,
      meters: [place.meterId],
      meteringPoint: `DE${place.id.slice(-8).padStart(31, '0')}`,
      obis: ['1-0:1.8.0*255'],
      recipients,
      validFrom: formatInstant(place.firstPeriod),
      registrationPeriod: interval,
      captureWindow: formatDuration(2 * plan.jitter + 5 * SECOND),
      send: 'on-capture',
    },
  ];
}

function parse(written: WrittenProfile): Profile {
  return profile.parse(written);
}
