import { packageVersion } from '../../base/package.ts';
import { Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { allMutants } from '../../probe/catalogue.ts';
import { type MutationResult, testMutants } from '../../probe/mutation.ts';
import { SUITES } from '../../probe/probe.ts';
import { EVIDENCE_VERSION, prepareReports, writeReports } from '../../probe/report/evidence.ts';
import { select } from '../../probe/selection.ts';
import type { Terminal } from '../terminal.ts';
import type { ProbeFlags } from './flags.ts';
import { runWithProgress } from './progress.ts';

export async function runMutants(flags: ProbeFlags, terminal: Terminal): Promise<void> {
  const { suite, only, seed, json, out } = flags;
  const selection = await select(suite ? [suite] : SUITES, only);
  const mutants = (await allMutants()).filter(({ probes }) => selection.some(({ probe }) => probes.includes(probe.id)));
  const width = Math.max(...mutants.map(({ name }) => name.length), 0);
  if (flags.list) {
    for (const { name, defect, probes } of mutants) {
      if (json) terminal.json({ name, defect, probes });
      else terminal.print(`${name.padEnd(width)}  ${defect}`);
    }
    return;
  }
  if (mutants.length === 0) {
    const ids = selection.map(({ probe }) => probe.id).join(', ');
    throw new Rejection('probe.no-mutant', `no mutant names ${ids}, so nothing shows that it can fail`);
  }
  if (out !== undefined) prepareReports(out);
  const result = await testMutants(mutants, selection, seed, (jobs) => runWithProgress(jobs, flags.jobs, terminal));
  if (result.unproven.length > 0 || result.mutants.some(({ missedBy }) => missedBy.length > 0)) terminal.refused();
  const document = { version: EVIDENCE_VERSION, configuration: { smgw: packageVersion(), seed }, ...result };
  if (json) terminal.json(document);
  else printTable(result, width, terminal);
  if (out !== undefined) writeReports(out, { 'mutants.json': `${JSON.stringify(document, null, 2)}\n` });
}

function printTable({ mutants, unproven }: MutationResult, width: number, terminal: Terminal): void {
  for (const { name, caughtBy, missedBy } of mutants) {
    terminal.print(`${name.padEnd(width)}  ${caughtBy.length > 0 ? `caught by ${caughtBy.join(', ')}` : 'ESCAPED'}`);
    for (const { id, reason } of missedBy) terminal.print(`    missed by ${id}: ${printable(reason, 1000)}`);
  }
  terminal.print(
    `\n${mutants.filter(({ caughtBy }) => caughtBy.length > 0).length} of ${mutants.length} mutants caught`,
  );
  if (unproven.length > 0) terminal.print(`No mutant makes these fail: ${unproven.join(', ')}`);
}
