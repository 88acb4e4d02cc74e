import { InputError } from '../base/rejection.ts';
import { allMutants, probesOf } from './catalogue.ts';
import type { Mutant } from './mutants/mutant.ts';
import type { Probe, Suite } from './probe.ts';

export interface Selected {
  readonly suite: Suite;
  readonly probe: Probe;
}

/** Each of `only` is an id, or the start of some up to a separator: `FAU`, `FCS_COP.1`. Without any, all are taken. */
export async function select(suites: readonly Suite[], only: readonly string[] = []): Promise<Selected[]> {
  const lists = await Promise.all(
    suites.map(async (suite) => (await probesOf(suite)).map((probe) => ({ suite, probe }))),
  );
  const known = lists.flat();
  const chosen = only.flatMap((name) => {
    const wanted = name.trim().toUpperCase();
    const exact = known.filter(({ probe }) => probe.id.toUpperCase() === wanted);
    const found =
      exact.length > 0 ? exact : known.filter(({ probe }) => startsWithName(probe.id.toUpperCase(), wanted));
    if (found.length > 0) return found;
    throw new InputError(
      'probe.unknown',
      `there is no probe "${name}" in ${suites.join(', ')}; "smgw probe --list" names them`,
    );
  });
  return only.length === 0 ? known : known.filter((entry) => chosen.includes(entry));
}

export async function mutantNamed(name: string): Promise<Mutant> {
  const mutant = (await allMutants()).find((candidate) => candidate.name === name.trim().toLowerCase());
  if (mutant) return mutant;
  throw new InputError(
    'probe.unknown-mutant',
    `there is no mutant "${name}"; "smgw probe --mutants --list" names them`,
  );
}

function startsWithName(id: string, name: string): boolean {
  return id.startsWith(name) && /[_./-]/.test(id.charAt(name.length));
}
