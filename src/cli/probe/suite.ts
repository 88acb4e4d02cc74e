import { join } from 'node:path';
import { stopwatch, systemClock } from '../../base/clock.ts';
import { packageVersion } from '../../base/package.ts';
import { printable } from '../../base/text.ts';
import { formatInstant } from '../../base/time.ts';
import type { Mutant } from '../../probe/mutants/mutant.ts';
import { type Result, SUITES } from '../../probe/probe.ts';
import {
  countOf,
  type Entry,
  EVIDENCE_VERSION,
  type Evidence,
  prepareReports,
  tally,
  writeReports,
} from '../../probe/report/evidence.ts';
import { htmlReport } from '../../probe/report/html.ts';
import { junitReport } from '../../probe/report/junit.ts';
import { runProbe, siteOf } from '../../probe/run.ts';
import { mutantNamed, type Selected, select } from '../../probe/selection.ts';
import { LAB_START } from '../../probe/site.ts';
import { readTarget } from '../../probe/target-file.ts';
import type { Terminal } from '../terminal.ts';
import type { ProbeFlags } from './flags.ts';
import { runWithProgress } from './progress.ts';

export async function runSuite(flags: ProbeFlags, terminal: Terminal): Promise<void> {
  const mutant = flags.mutant === undefined ? undefined : await mutantNamed(flags.mutant);
  const selection = await selectionFor(flags, mutant);
  if (flags.list) return list(selection, flags, terminal);
  if (flags.out !== undefined) prepareReports(flags.out);
  const evidence = await gather(selection, mutant, flags, terminal);
  if (countOf(evidence.results, 'fail') > 0) terminal.refused();
  if (flags.json) terminal.json(evidence);
  else printTable(evidence, flags, terminal);
  if (flags.out === undefined) return;
  writeReports(flags.out, {
    'report.html': htmlReport(evidence),
    'report.json': `${JSON.stringify(evidence, null, 2)}\n`,
    'junit.xml': junitReport(evidence),
  });
  terminal.note(`The evidence is in ${join(flags.out, 'report.html')}, with report.json and junit.xml beside it.`);
}

/** Unless a suite is named, ids are looked for in all, and a mutant gets the suite that is meant to catch it. */
async function selectionFor({ suite, only }: ProbeFlags, mutant: Mutant | undefined): Promise<Selected[]> {
  if (suite || only) return select(suite ? [suite] : SUITES, only);
  const [catcher] = mutant ? await select(SUITES, mutant.probes) : [];
  return select([catcher?.suite ?? 'sfr']);
}

async function gather(
  selection: readonly Selected[],
  mutant: Mutant | undefined,
  flags: ProbeFlags,
  terminal: Terminal,
): Promise<Evidence> {
  const { seed, target } = flags;
  const [startedAt, started] = [formatInstant(systemClock.now()), stopwatch()];
  const jobs = selection.map(({ suite, probe }) => ({ suite, id: probe.id, seed, mutant: mutant?.name }));
  const results = await (target === undefined
    ? runWithProgress(jobs, flags.jobs, terminal)
    : runAgainst(target, selection));
  const conditions =
    target === undefined ? `--seed ${seed}${mutant ? ` --mutant ${mutant.name}` : ''}` : `--target ${quoted(target)}`;
  const entries = selection.flatMap(({ suite, probe }, index): Entry[] => {
    const result = results[index];
    const site = target === undefined && !('notTestable' in probe) ? siteOf(probe) : undefined;
    return result ? [{ ...result, suite, site, rerun: `smgw probe --only ${probe.id} ${conditions}` }] : [];
  });
  const configuration = {
    smgw: packageVersion(),
    node: process.versions.node,
    openssl: process.versions.openssl,
    suites: [...new Set(selection.map(({ suite }) => suite))],
    seed,
    labStart: target === undefined ? formatInstant(LAB_START) : undefined,
    target,
    mutant: mutant && { name: mutant.name, defect: mutant.defect },
  };
  return {
    version: EVIDENCE_VERSION,
    startedAt,
    duration: Math.round(stopwatch() - started),
    configuration,
    results: entries,
  };
}

/** One after the other, since they share the gateway. */
async function runAgainst(file: string, selection: readonly Selected[]): Promise<Result[]> {
  const target = readTarget(file);
  const results: Result[] = [];
  for (const { probe } of selection) results.push(await runProbe(probe, { target }));
  return results;
}

function quoted(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function list(selection: readonly Selected[], { json }: ProbeFlags, terminal: Terminal): void {
  const width = Math.max(...selection.map(({ probe }) => probe.id.length));
  for (const { suite, probe } of selection) {
    const { id, title, requirement, method, portable = false } = probe;
    if (json) terminal.json({ suite, id, title, requirement, method, portable });
    else terminal.print(`${id.padEnd(width)}  ${title}${portable ? ' (also with --target)' : ''}`);
  }
}

function printTable({ results, duration }: Evidence, { only, target }: ProbeFlags, terminal: Terminal): void {
  const width = Math.max(...results.map(({ id }) => id.length));
  const below = (text: string): void => terminal.print(`    ${printable(text, 1000)}`);
  for (const { id, title, verdict, method, reason, steps } of results) {
    const count =
      steps.length > 0 ? `${String(steps.length).padStart(2)} ${steps.length === 1 ? 'step' : 'steps'}` : '';
    const cells = [
      id.padEnd(width),
      (verdict === 'fail' ? 'FAIL' : verdict).padEnd(12),
      method.padEnd(10),
      count.padEnd(8),
      title,
    ];
    terminal.print(cells.join('  '));
    for (const { met, kind, tried, expected, got } of only ? steps : []) {
      below(`${met ? '✓' : '✗'} ${kind.padEnd(9)}  ${tried}: ${got}${met ? '' : ` (expected: ${expected})`}`);
    }
    const said = (only && steps.some(({ met }) => !met)) || (target !== undefined && verdict === 'not-testable');
    if (reason && !said) below(reason);
  }
  terminal.print(`\n${tally(results)}, in ${(duration / 1000).toFixed(1)} s`);
}
