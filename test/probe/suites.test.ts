import { describe, expect, test } from 'vitest';
import { allMutants, probesOf } from '../../src/probe/catalogue.ts';
import { performJob } from '../../src/probe/job.ts';
import { testMutants } from '../../src/probe/mutation.ts';
import { SUITES } from '../../src/probe/probe.ts';
import { OBJECTIVES } from '../../src/probe/report/rationale.ts';
import { select } from '../../src/probe/selection.ts';

const [mutants, selection] = [await allMutants(), await select(SUITES)];

test('each of the 57 SFRs has a probe, and at least 50 of them work by socket', async () => {
  const sfrs = [...new Set(Object.values(OBJECTIVES).flatMap((objective) => objective.sfrs))];
  const probes = await probesOf('sfr');
  expect(sfrs).toHaveLength(57);
  expect(probes.map(({ id }) => id).sort()).toEqual(sfrs.sort());
  const testable = probes.filter((probe) => !probe.notTestable);
  expect(testable.length).toBeGreaterThanOrEqual(55);
  expect(testable.filter(({ method }) => method === 'socket').length).toBeGreaterThanOrEqual(50);
});

test('there are at least 40 mutants, each with a name of its own and probes that exist', () => {
  const ids = selection.filter(({ probe }) => !probe.notTestable).map(({ probe }) => probe.id);
  expect(mutants.length).toBeGreaterThanOrEqual(40);
  expect(new Set(mutants.map(({ name }) => name)).size).toBe(mutants.length);
  expect(mutants.filter(({ probes }) => probes.length === 0 || probes.some((id) => !ids.includes(id)))).toEqual([]);
});

describe.each(SUITES)('in the suite %s', (suite) => {
  const own = selection.filter((entry) => entry.suite === suite && !entry.probe.notTestable);

  test.each(own.map((entry) => [entry.probe.id, entry]))('%s passes, and catches its mutants', async (id, entry) => {
    const sound = await performJob({ suite, id, seed: 1 });
    expect([sound.verdict, sound.reason]).toEqual(['pass', undefined]);
    const inTurn = async (jobs) => {
      const results = [];
      for (const job of jobs) results.push(job.mutant ? await performJob(job) : sound);
      return results;
    };
    const result = await testMutants(mutants, [entry], 1, inTurn);
    expect(result.mutants.filter(({ missedBy }) => missedBy.length > 0)).toEqual([]);
    expect(result.unproven).toEqual([]);
  });
});
