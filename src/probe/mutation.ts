import type { Job } from './job.ts';
import type { Mutant } from './mutants/mutant.ts';
import type { Result } from './probe.ts';
import type { Selected } from './selection.ts';

export interface MutantResult {
  readonly name: string;
  readonly defect: string;
  /** The probes that failed at a step with this mutant, and pass without it. */
  readonly caughtBy: readonly string[];
  /** The probes that should have, each with the reason. */
  readonly missedBy: readonly { readonly id: string; readonly reason: string }[];
}

export interface MutationResult {
  readonly mutants: readonly MutantResult[];
  /** Probes that pass, and that no mutant has made fail. */
  readonly unproven: readonly string[];
}

/** Runs each probe on the sound gateway, and on each mutant that names it. */
export async function testMutants(
  mutants: readonly Mutant[],
  selection: readonly Selected[],
  seed: number,
  run: (jobs: readonly Job[]) => Promise<Result[]>,
): Promise<MutationResult> {
  const aimedAt = (id: string): Mutant[] => mutants.filter(({ probes }) => probes.includes(id));
  const jobs = selection.flatMap(({ suite, probe: { id } }): Job[] => {
    const variants = aimedAt(id).map(({ name }) => ({ suite, id, seed, mutant: name, brief: true }));
    return variants.length > 0 || suite === 'sfr' ? [{ suite, id, seed }, ...variants] : [];
  });
  const results = await run(jobs);
  const resultOf = (id: string, mutant?: string): Result | undefined =>
    results[jobs.findIndex((job) => job.id === id && job.mutant === mutant)];

  const judged = mutants.flatMap(({ name, defect, probes }) => {
    const tried = probes.filter((id) => resultOf(id, name));
    const missedBy = tried.flatMap((id) => {
      const reason = escapeOf(resultOf(id), resultOf(id, name));
      return reason ? { id, reason } : [];
    });
    const caughtBy = tried.filter((id) => !missedBy.some((miss) => miss.id === id));
    return tried.length > 0 ? { name, defect, caughtBy, missedBy } : [];
  });
  const unproven = selection
    .map(({ probe }) => probe.id)
    .filter((id) => resultOf(id)?.verdict === 'pass' && !judged.some(({ caughtBy }) => caughtBy.includes(id)));
  return { mutants: judged, unproven };
}

/** A probe that merely breaks off has not seen the defect. */
function escapeOf(sound: Result | undefined, mutated: Result | undefined): string | undefined {
  if (sound?.verdict !== 'pass') return `it does not pass on the sound gateway: ${sound?.reason}`;
  if (mutated?.steps.some(({ met }) => !met)) return undefined;
  return mutated?.reason ?? 'it passes';
}
