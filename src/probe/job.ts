import { allMutants, probesOf } from './catalogue.ts';
import type { Result, Suite } from './probe.ts';
import { runProbe } from './run.ts';

/** One run of one probe, by names, so that it can be sent to another process. */
export interface Job {
  readonly suite: Suite;
  readonly id: string;
  readonly seed: number;
  readonly mutant?: string;
  readonly brief?: boolean;
}

export async function performJob({ suite, id, mutant: name, ...conditions }: Job): Promise<Result> {
  const probe = (await probesOf(suite)).find((candidate) => candidate.id === id);
  const mutant = name === undefined ? undefined : (await allMutants()).find((candidate) => candidate.name === name);
  if (!probe || mutant?.name !== name) throw new Error(`there is no such job: ${suite} ${id} ${name ?? ''}`);
  return runProbe(probe, { ...conditions, mutant });
}
