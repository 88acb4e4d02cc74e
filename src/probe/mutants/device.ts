import { HOUR } from '../../base/time.ts';
import type { Profile } from '../../protocol/profiles/profile.ts';
import {
  alterAudit,
  alterStore,
  alterTable,
  extraPart,
  type Mutant,
  misleadPart,
  overriding,
  withoutPart,
} from './mutant.ts';

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'keeps-old-keys',
    defect: 'A key that was replaced is only deactivated.',
    probes: ['FCS_CKM.4'],
    assembly: () =>
      misleadPart('management', ({ module }) => ({
        module: overriding(module, { destroyKey: (id) => module.deactivateKey(id) }),
      })),
  },
  {
    name: 'indexes-passwords-in-clear',
    defect: 'An index of the logins puts each password where the store does not encrypt.',
    probes: ['FCS_COP.1/MEM'],
    assembly: () =>
      extraPart(({ on, configuration, store }) =>
        on(configuration.changing, () => {
          for (const { id, username, password } of configuration.all('consumer'))
            store.table('logins').put(`${username}:${password}`, id);
        }),
      ),
  },
  {
    name: 'leaves-journal-behind',
    defect: "Deleted records stay in the database's write-ahead log.",
    probes: ['FDP_RIP.2', 'FCS_CKM.4'],
    assembly: () => alterStore(() => ({ scrub: () => {} })),
  },
  {
    name: 'only-hides-removed-profiles',
    defect: 'A profile that is removed is no longer used, but stays in the store.',
    probes: ['FDP_RIP.2'],
    assembly: () => alterTable<Profile>('profiles', () => ({ delete: () => {} })),
  },
  {
    name: 'never-checks-the-store',
    defect: 'The check of the stored data always passes.',
    probes: ['FDP_SDI.2', 'FPT_TST.1'],
    assembly: () => alterStore(() => ({ verify: () => [] })),
  },
  {
    name: 'keeps-damage-to-itself',
    defect: 'Damaged data is logged, but the administrator is not told.',
    probes: ['FDP_SDI.2'],
    assembly: () =>
      alterAudit((audit) => ({
        record: (event, details) =>
          audit.record(event.type === 'store.integrity' ? { ...event, alarm: false } : event, details),
      })),
  },
  {
    name: 'ignores-swapped-cables',
    defect: 'Nothing checks that the HAN and the WAN are separate.',
    probes: ['FPT_FLS.1'],
    assembly: () => withoutPart('separation'),
  },
  {
    name: 'meters-on-with-wrong-clock',
    defect: 'Too large a deviation of the clock is logged, and the gateway works on.',
    probes: ['FDP_IFF.1/MTR'],
    assembly: () => misleadPart('time', ({ state }) => ({ state: overriding(state, { enterSecureState: () => {} }) })),
  },
  {
    name: 'never-corrects-the-clock',
    defect: 'The time service is asked, but its answer is not applied.',
    probes: ['FPT_STM.1'],
    assembly: () =>
      misleadPart('time', ({ deviceClock }) => ({ deviceClock: overriding(deviceClock, { adjust: () => {} }) })),
  },
  {
    name: 'no-periodic-self-test',
    defect: 'The self-test runs only at start and on request.',
    probes: ['FPT_TST.1'],
    assembly: () =>
      misleadPart('self-test', ({ clock }) => ({
        clock: { ...clock, at: (instant, task) => clock.at(instant, instant > clock.now() + HOUR ? () => {} : task) },
      })),
  },
  {
    name: 'resets-seal-at-boot',
    defect: 'Its seal is an indicator that the software resets at each boot.',
    probes: ['FPT_PHP.1'],
    assembly: () => extraPart(({ chassis }) => chassis.change({ sealIntact: true })),
  },
];
