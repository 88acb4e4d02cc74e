import { CONSUMER_DATA, type ConsumerData } from '../../gateway/metering/consumer-data.ts';
import type { Profile, ProfileKind, ProfileOf } from '../../protocol/profiles/profile.ts';
import { alsoPermit, type Mutant, misleadPart, overriding } from './mutant.ts';

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'shows-neighbours-data',
    defect: 'Every consumer is shown the meters of all consumers.',
    probes: ['FDP_ACF.1'],
    assembly: () =>
      misleadPart('metering', ({ offer, configuration }) => ({
        offer(_service, implementation) {
          const data = implementation as ConsumerData;
          offer(CONSUMER_DATA, {
            usagePoints: () => configuration.all('consumer').flatMap(({ id }) => data.usagePoints(id)),
            latestRecords: () => configuration.all('consumer').flatMap(({ id }) => data.latestRecords(id)),
          });
        },
      })),
  },
  {
    name: 'administrator-reads-everything',
    defect: 'The administrator may read any object, the consumer logs included.',
    probes: ['FDP_ACF.1'],
    assembly: () => alsoPermit(({ role }, { action }) => role === 'administrator' && action === 'read'),
  },
  {
    name: 'reveals-meter-key',
    defect: "A meter's profile is read back with its key in the name.",
    probes: ['FDP_ACF.1'],
    assembly: () =>
      misleadPart('management', ({ configuration }) => ({
        configuration: overriding(configuration, {
          get<Kind extends ProfileKind>(kind: Kind, id: string) {
            const found: Profile | undefined = configuration.get(kind, id);
            return (found?.kind === 'meter' ? { ...found, name: `key ${found.key}` } : found) as
              | ProfileOf<Kind>
              | undefined;
          },
        }),
      })),
  },
  {
    name: 'any-local-certificate-serves',
    defect: "The technician's port admits the certificate of any device or person in the HAN.",
    probes: ['FDP_ACC.2'],
    assembly: () =>
      misleadPart('han', ({ configuration }) => ({
        configuration: overriding(configuration, {
          all: <Kind extends ProfileKind>(kind: Kind) =>
            (kind === 'technician' ? (['technician', 'consumer', 'cls'] as const) : [kind]).flatMap(
              (each) => configuration.all(each) as ProfileOf<Kind>[],
            ),
        }),
      })),
  },
];
