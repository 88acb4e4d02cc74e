import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { allMutants, probesOf } from '../../src/probe/catalogue.ts';
import { SUITES } from '../../src/probe/probe.ts';
import { OBJECTIVES } from '../../src/probe/report/rationale.ts';
import { select } from '../../src/probe/selection.ts';
import { buildInto } from '../support/built.ts';

const [mutants, selection] = [await allMutants(), await select(SUITES)];
const ids = selection.filter(({ probe }) => !probe.notTestable).map(({ probe }) => probe.id);

/** A ceiling for some 250 labs on a busy machine. */
const timeout = 15 * 60_000;

let main = '';
beforeAll(() => {
  const directory = mkdtempSync(join(tmpdir(), 'smgw-built-'));
  main = buildInto(directory);
  return () => rmSync(directory, { recursive: true, force: true });
});

/** The command spreads its labs over all cores, which tests in one file cannot. */
function probe(...argv) {
  return new Promise((resolve, reject) => {
    execFile(process.execPath, [main, 'probe', '--json', ...argv], { timeout, maxBuffer: 64 << 20 }, (error, stdout) =>
      stdout ? resolve({ status: error?.code ?? 0, ...JSON.parse(stdout) }) : reject(error),
    );
  });
}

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
  expect(mutants.length).toBeGreaterThanOrEqual(40);
  expect(new Set(mutants.map(({ name }) => name)).size).toBe(mutants.length);
  expect(mutants.filter(({ probes }) => probes.length === 0 || probes.some((id) => !ids.includes(id)))).toEqual([]);
});

// Between them, these two run each probe once on the sound gateway, and once on each mutant that names it.

test('each probe that a mutant names passes without it, and catches it', { timeout }, async () => {
  const { status, mutants: judged, unproven } = await probe('--mutants');
  expect(judged).toMatchObject(mutants.map(({ name, probes }) => ({ name, caughtBy: probes, missedBy: [] })));
  expect([status, unproven]).toEqual([0, []]);
});

test('each probe that no mutant names passes', { timeout }, async () => {
  const rest = ids.filter((id) => !mutants.some(({ probes }) => probes.includes(id)));
  const { results } = await probe('--only', rest.join());
  expect(results.map(({ id, verdict, reason }) => [id, reason ?? verdict])).toEqual(rest.map((id) => [id, 'pass']));
});
