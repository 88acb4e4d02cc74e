import type { Clock } from '../base/clock.ts';
import type { Announce } from '../base/happening.ts';
import type { Network } from '../base/network.ts';
import type { LabDirectory } from './directory.ts';

/** What each party of a lab starts from, in the lab's process or in its own. */
export interface World {
  readonly directory: LabDirectory;
  readonly clock: Clock;
  readonly network: Network;
  readonly announce: Announce;
  /** Whether what is stored must reach the disk before it is acted on. */
  durable(): boolean;
}
