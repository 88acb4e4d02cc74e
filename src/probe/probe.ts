import type { Party } from '../lab/lab.ts';
import type { WrittenSite } from '../lab/site.ts';
import type { Rig } from './rig.ts';
import type { Step, Steps } from './steps.ts';
import type { Target } from './target.ts';

export const SUITES = ['sfr', 'nistir-7823', 'misuse'] as const;
export type Suite = (typeof SUITES)[number];

export type Verdict = 'pass' | 'fail' | 'not-testable';

export interface Description {
  /** An SFR as the Security Target names it, or the number of a test procedure or misuse case. */
  readonly id: string;
  readonly title: string;
  /** In our own words. */
  readonly requirement: string;
  /** `inspection` where the verdict rests on the gateway's files, its casing or its documents. */
  readonly method: 'socket' | 'inspection';
  /** What the steps cannot show. */
  readonly remark?: string;
}

/** Gets a new lab of its own, with a paused clock. */
export interface LabProbe extends Description {
  readonly portable?: undefined;
  /** Default: `TWO_FLATS`. */
  readonly site?: WrittenSite;
  /** Default: the meters and the control box, so that only the probe speaks in the LMN and the HAN. */
  readonly without?: readonly Party[];
  run(lab: Rig, steps: Steps): Promise<void>;
}

/** Needs only sockets and the credentials of the HAN, changes nothing, and so can also run against a user's gateway. */
export interface PortableProbe extends Description {
  readonly portable: true;
  run(target: Target, steps: Steps): Promise<void>;
}

export interface UntestableProbe extends Description {
  readonly portable?: undefined;
  /** Why not. */
  readonly notTestable: string;
}

export type Probe = LabProbe | PortableProbe | UntestableProbe;

export interface Result extends Description {
  readonly verdict: Verdict;
  /** Why it is not a pass. */
  readonly reason?: string;
  readonly steps: readonly Step[];
  /** Real milliseconds. */
  readonly duration: number;
}
