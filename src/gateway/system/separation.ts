import type { Part } from '../context.ts';

const FAULTS = {
  correct: [],
  swapped: ['the WAN and HAN cables are interchanged'],
  bridged: ['the HAN is connected to the WAN'],
} as const;

/** ST 7.7: the HAN and the WAN must be separate networks, each on its own socket. */
export const separation: Part = {
  name: 'separation',
  essential: true,
  start({ chassis, state, on, addSelfCheck }) {
    addSelfCheck({
      name: 'network-separation',
      secureState: 'network-separation',
      run: () => FAULTS[chassis.condition.cabling],
    });
    // Plugging a cable brings a link up, and the gateway checks each new link.
    on(chassis.changed, ({ cabling = 'correct' }) => {
      for (const fault of FAULTS[cabling]) state.enterSecureState('network-separation', fault);
    });
  },
};
