import { parseAddress } from '../../base/address.ts';
import { Rejection } from '../../base/rejection.ts';
import { likelyMeant } from '../../base/spelling.ts';
import { printable } from '../../base/text.ts';
import { parseInstant } from '../../base/time.ts';
import { readCertificate } from '../../pki/certificate.ts';
import type { Profile } from '../../protocol/profiles/profile.ts';
import type { ControlBoxProfile, ProxyProfile } from '../../protocol/profiles/proxy.ts';
import { describeTarget, isAddress, type Target } from '../../protocol/socks/messages.ts';
import { EVENT_TYPES } from '../audit/event-types.ts';
import type { Change } from '../profiles/configuration.ts';

export function inForce({ validFrom, validUntil }: ProxyProfile, now: number): boolean {
  return (!validFrom || parseInstant(validFrom) <= now) && (!validUntil || now < parseInstant(validUntil));
}

/** The target only chooses among the box's profiles. Where the channel leads is for the profile alone to say. */
export function chooseProfile(
  profiles: readonly ProxyProfile[],
  box: string,
  target: Target,
  now: number,
): ProxyProfile {
  const open = profiles.filter(
    (profile) => profile.cls === box && profile.scenario === 'HKS3' && inForce(profile, now),
  );
  const [chosen] = open.filter((profile) => leadsTo(profile, target)).sort((a, b) => b.priority - a.priority);
  if (chosen) return chosen;
  const allowed = open.map(serverNameOf).join(', ') || 'none';
  throw new Rejection(
    'cls.no-profile',
    `no proxy profile in force lets ${box} reach ${describeTarget(target)}; its targets are: ${allowed}`,
  );
}

export function serverNameOf({ id, localServerName }: ProxyProfile): string {
  return localServerName ?? id.replaceAll('_', '-');
}

function leadsTo(profile: ProxyProfile, target: Target): boolean {
  if (target.by === 'name') return target.host === serverNameOf(profile);
  return profile.wanPeerAddresses.some((address) => isAddress(target, parseAddress(address)));
}

/** TR-03109-1, 3.4.6.3. */
export function checkProxyChange({ after }: Change, proposed: readonly Profile[]): void {
  const proxies = proposed.filter((profile) => profile.kind === 'proxy');
  if (after?.kind === 'cls') {
    readCertificate(after.certificate);
    for (const proxy of proxies.filter(({ cls }) => cls === after.id)) requireDiallable(proxy, after, 'address');
  }
  if (after?.kind !== 'proxy') return;
  if (after.start?.event) requireEventType(after.start.event);
  const box = proposed.filter((profile) => profile.kind === 'cls').find(({ id }) => id === after.cls);
  if (box) requireDiallable(after, box, 'scenario');
  const twin = proxies.find(
    (other) => other.id !== after.id && other.cls === after.cls && other.emt === after.emt && overlap(other, after),
  );
  if (twin) {
    const message = `${twin.id} already joins ${after.cls} and ${after.emt} at that time, and a pair may have only one profile in force`;
    throw new Rejection('cls.profile', message, { position: { field: 'emt' } });
  }
}

function requireEventType(type: string): void {
  if (EVENT_TYPES.includes(type)) return;
  const meant = likelyMeant(type, EVENT_TYPES);
  const advice = meant ? `; did you mean "${meant}"?` : '. The types are listed in logs-schema/events/';
  const message = `the gateway logs no event "${printable(type)}"${advice}`;
  throw new Rejection('cls.profile', message, { position: { field: 'start.event' } });
}

function requireDiallable(proxy: ProxyProfile, box: ControlBoxProfile, field: string): void {
  if (proxy.scenario === 'HKS3' || box.address) return;
  const message = `in ${proxy.scenario} the gateway dials the box, so ${proxy.id} needs an address in the cls profile ${box.id}`;
  throw new Rejection('cls.profile', message, { position: { field } });
}

function overlap(a: ProxyProfile, b: ProxyProfile): boolean {
  const endsBefore = ({ validUntil }: ProxyProfile, { validFrom }: ProxyProfile): boolean =>
    validUntil !== undefined && validFrom !== undefined && validUntil <= validFrom;
  return !endsBefore(a, b) && !endsBefore(b, a);
}
