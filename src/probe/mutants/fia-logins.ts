import { MINUTE } from '../../base/time.ts';
import type { Context } from '../../gateway/context.ts';
import type { Lockout } from '../../gateway/han/access/lockout.ts';
import type { Configuration } from '../../gateway/profiles/configuration.ts';
import { readCertificate } from '../../pki/certificate.ts';
import type { Profile, ProfileKind, ProfileOf } from '../../protocol/profiles/profile.ts';
import { alterDoor, alterTable, type Mutant, misleadPart, overriding, type Swap, swapPart } from './mutant.ts';

type Profiles = (kind: ProfileKind) => Profile[];

/** A configuration that shows other profiles than those installed. */
export function showingProfiles(configuration: Configuration, profiles: Profiles): Configuration {
  const all = <Kind extends ProfileKind>(kind: Kind): ProfileOf<Kind>[] => profiles(kind) as ProfileOf<Kind>[];
  const get = <Kind extends ProfileKind>(kind: Kind, id: string): ProfileOf<Kind> | undefined =>
    all(kind).find((profile) => profile.id === id);
  return overriding(configuration, { all, get });
}

export function misreadProfiles(part: string, seen: (context: Context) => Profiles): Swap {
  return misleadPart(part, (context) => ({ configuration: showingProfiles(context.configuration, seen(context)) }));
}

/** Lets the consumer interface take a client for the holder of another certificate. */
function mistakeClient(choose: (shown: string | undefined, known: string[]) => string | undefined): Swap {
  return alterDoor((door, { configuration }) => ({
    async secure(transport, reception) {
      const channel = await door.secure(transport, reception);
      if (reception.endpoint !== 'consumer') return channel;
      const known = configuration.all('consumer').flatMap(({ certificate }) => certificate ?? []);
      return { ...channel, peerCertificate: choose(channel.peerCertificate, known) };
    },
  }));
}

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'forgets-users-at-restart',
    defect: 'Consumers that the administrator adds are kept in memory only.',
    probes: ['FIA_ATD.1'],
    assembly: () =>
      alterTable('profiles', (table) => ({
        put: (name, profile) => name.startsWith('consumer/') || table.put(name, profile),
      })),
  },
  {
    name: 'unblocks-at-restart',
    defect: 'Pulling the plug lifts the block of the consumer interface.',
    probes: ['FIA_AFL.1'],
    assembly: () =>
      swapPart('han', (part) => ({ ...part, boot: ({ store }) => void store.table('lockout').deleteRange() })),
  },
  {
    name: 'blocks-for-one-minute',
    defect: 'The consumer interface is blocked for one minute instead of five.',
    probes: ['FIA_AFL.1'],
    assembly: () =>
      alterTable<Lockout>('lockout', (table) => ({
        put: (name, { failures, blockedAt }) =>
          table.put(name, { failures, blockedAt: blockedAt && blockedAt - 4 * MINUTE }),
      })),
  },
  {
    name: 'trusts-the-home-network',
    defect: 'A client without a certificate is taken for the first consumer.',
    probes: ['FIA_UAU.2'],
    assembly: () => mistakeClient((shown, [first]) => shown ?? first),
  },
  {
    name: 'identifies-by-name',
    defect: 'A consumer is identified by the name in their certificate, which anyone can put there.',
    probes: ['FIA_UID.2'],
    assembly() {
      const nameIn = (certificate: string): string => readCertificate(certificate).commonName;
      return mistakeClient((shown, known) => shown && known.find((other) => nameIn(other) === nameIn(shown)));
    },
  },
  {
    name: 'takes-consumers-for-technicians',
    defect: 'The service interface admits every user of the HAN that has a certificate.',
    probes: ['FIA_UAU.5', 'FAU_SAR.1/SYS', 'FMT_SMR.1'],
    assembly: () =>
      misreadProfiles('han', ({ configuration }) => (kind) => [
        ...configuration.all(kind),
        ...(kind === 'technician' ? configuration.all('consumer') : []),
      ]),
  },
  {
    name: 'keeps-removed-technicians',
    defect: 'The service interface caches its users, and never drops one.',
    probes: ['FIA_USB.1'],
    assembly: () =>
      misreadProfiles('han', ({ configuration }) => {
        const cache = new Map<string, Profile>();
        return (kind) => {
          for (const technician of configuration.all('technician')) cache.set(technician.id, technician);
          return kind === 'technician' ? [...cache.values()] : configuration.all(kind);
        };
      }),
  },
  {
    name: 'keeps-idle-sessions',
    defect: 'A session in the HAN stays open however long it is idle.',
    probes: ['FIA_UAU.6'],
    assembly: () =>
      alterDoor((door) => ({
        secure: (transport, reception) => door.secure(transport, { ...reception, limits: undefined }),
      })),
  },
  {
    name: 'keeps-wan-channel-for-a-week',
    defect: 'A WAN channel is renewed after a week instead of 48 hours.',
    probes: ['FIA_UAU.6'],
    assembly: () =>
      alterDoor((door) => ({
        dialWan: (profile, ...rest) =>
          door.dialWan({ ...profile, channel: { ...profile.channel, maxSession: '7d' } }, ...rest),
      })),
  },
];
