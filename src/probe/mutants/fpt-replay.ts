import { alterTable, type Mutant } from './mutant.ts';

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'forgets-counter-at-restart',
    defect: "The meters' message counters are kept in memory only.",
    probes: ['FPT_RPL.1'],
    assembly() {
      return alterTable<unknown>('wmbus-counters', () => {
        const memory = new Map<string, unknown>();
        return { get: (meter) => memory.get(meter), put: (meter, counters) => void memory.set(meter, counters) };
      });
    },
  },
  {
    name: 'takes-wakeup-twice',
    defect: 'A wake-up packet can be used again for as long as its time is recent.',
    probes: ['FPT_RPL.1'],
    assembly: () => alterTable('seen/wakeups', () => ({ put: () => {} })),
  },
  {
    name: 'takes-command-twice',
    defect: "The ids of the administrator's commands are not remembered.",
    probes: ['FPT_RPL.1'],
    assembly: () => alterTable('seen/commands', () => ({ put: () => {} })),
  },
];
