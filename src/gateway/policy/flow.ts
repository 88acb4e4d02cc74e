export type Zone = 'gateway' | 'wan' | 'lmn' | 'han';

/** The establishment of a connection. */
export interface Flow {
  readonly from: Zone;
  readonly to: Zone;
  /** Which end the gateway authenticates. */
  readonly authenticated: 'source' | 'destination' | 'none';
}

interface FlowRule {
  readonly from: readonly Zone[];
  readonly to: readonly Zone[];
  readonly authenticated: Flow['authenticated'];
}

/** FDP_IFF.1.2/FW. Whatever is not listed is denied. */
const PERMITTED_FLOWS: readonly FlowRule[] = [
  { from: ['han', 'gateway'], to: ['wan'], authenticated: 'destination' },
  { from: ['han', 'lmn'], to: ['gateway'], authenticated: 'source' },
  { from: ['gateway'], to: ['han', 'lmn'], authenticated: 'destination' },
];

export function permitsFlow({ from, to, authenticated }: Flow): boolean {
  return PERMITTED_FLOWS.some(
    (rule) => rule.from.includes(from) && rule.to.includes(to) && rule.authenticated === authenticated,
  );
}
