import type { Suite } from '../../probe/probe.ts';

export interface ProbeFlags {
  readonly suite?: Suite;
  readonly only?: readonly string[];
  readonly out?: string;
  readonly mutants?: boolean;
  readonly mutant?: string;
  readonly target?: string;
  readonly list?: boolean;
  readonly seed: number;
  readonly jobs: number;
  readonly json?: boolean;
}
