import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stopwatch, systemClock, within } from '../base/clock.ts';
import { causeOf, codeOf } from '../base/rejection.ts';
import { Scope } from '../base/scope.ts';
import { MINUTE } from '../base/time.ts';
import { openLab } from '../lab/open-lab.ts';
import type { WrittenSite } from '../lab/site.ts';
import type { Mutant } from './mutants/mutant.ts';
import type { Description, LabProbe, PortableProbe, Probe, Result } from './probe.ts';
import { Rig } from './rig.ts';
import { LAB_START, TWO_FLATS } from './site.ts';
import { type Step, Steps, shortcoming } from './steps.ts';
import type { Target } from './target.ts';

/** Real time after which a probe counts as hung. */
const TIME_LIMIT = 3 * MINUTE;
/** Another program may take a free port between its choice and its use. */
const LAB_TRIES = 3;

export interface Conditions {
  readonly seed?: number;
  readonly mutant?: Mutant;
  /** A user's gateway, in place of a lab. */
  readonly target?: Omit<Target, 'defer'>;
  /** Whether to end at the first step that is not met. */
  readonly brief?: boolean;
}

/** Never throws: whatever goes wrong is the probe's failure. */
export async function runProbe(probe: Probe, conditions: Conditions = {}): Promise<Result> {
  if ('notTestable' in probe) return untested(probe, probe.notTestable);
  if (conditions.target && !probe.portable) return untested(probe, "it needs the lab's bench, clock or peers");
  const started = stopwatch();
  const scope = new Scope(systemClock);
  let steps: Steps | undefined;
  const notebook = ({ clock }: Pick<Target, 'clock'>): Steps => {
    steps = new Steps(clock, () => {
      if (conditions.brief) throw new Error('a step was not met');
    });
    return steps;
  };
  const perform = async (): Promise<void> => {
    if (conditions.target && probe.portable) {
      return probe.run({ ...conditions.target, defer: (cleanUp) => void scope.defer(cleanUp) }, notebook(scope));
    }
    const rig = await startRig(probe, conditions, scope);
    return probe.run(rig, notebook(rig));
  };
  const brokeOff = (error: unknown): string => `the probe broke off: ${causeOf(error)}`;
  const trouble = await within(systemClock, TIME_LIMIT, 'end', perform()).then(() => undefined, brokeOff);
  const taken: readonly Step[] = [...(steps?.taken ?? [])];
  const untidy = await scope.close().then(() => undefined, brokeOff);
  const reason = taken.every(({ met }) => met) ? (trouble ?? untidy ?? shortcoming(taken)) : shortcoming(taken);
  const duration = Math.round(stopwatch() - started);
  return { ...described(probe), verdict: reason ? 'fail' : 'pass', reason, steps: taken, duration };
}

export function untested(probe: Description, reason: string): Result {
  return { ...described(probe), verdict: 'not-testable', reason, steps: [], duration: 0 };
}

export function siteOf(probe: LabProbe | PortableProbe): WrittenSite {
  return (probe.portable ? undefined : probe.site) ?? TWO_FLATS;
}

function described({ id, title, requirement, method, remark }: Description): Description {
  return { id, title, requirement, method, remark };
}

async function startRig(probe: LabProbe | PortableProbe, { seed, mutant }: Conditions, scope: Scope): Promise<Rig> {
  const site = siteOf(probe);
  const without = (probe.portable ? undefined : probe.without) ?? (['meters', 'cls'] as const);
  for (let tries = 1; ; tries++) {
    const dir = mkdtempSync(join(tmpdir(), 'smgw-probe-'));
    let stop = async (): Promise<void> => {};
    scope.defer(() => stop().finally(() => rmSync(dir, { recursive: true, force: true })));
    const setup = { without, tapped: true, assembly: mutant?.assembly() };
    const { lab } = await openLab({ ...setup, dir, site, seed, start: LAB_START, ports: 'auto' });
    stop = () => lab.stop();
    const rig = new Rig(lab);
    try {
      await rig.start();
      return rig;
    } catch (error) {
      if (codeOf(error) !== 'network.listen' || tries === LAB_TRIES) throw error;
    }
  }
}
