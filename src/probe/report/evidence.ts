import { accessSync, constants, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { writeWhole } from '../../base/files.ts';
import { causeOf, InputError } from '../../base/rejection.ts';
import type { WrittenSite } from '../../lab/site.ts';
import type { Result, Suite, Verdict } from '../probe.ts';

export const EVIDENCE_VERSION = 1;

export interface Entry extends Result {
  readonly suite: Suite;
  /** The command that runs this probe alone, under the same conditions. */
  readonly rerun: string;
  /** The lab that it ran in. */
  readonly site?: WrittenSite;
}

/** One run, as `report.json` holds it. */
export interface Evidence {
  readonly version: typeof EVIDENCE_VERSION;
  readonly startedAt: string;
  /** Real milliseconds. */
  readonly duration: number;
  readonly configuration: {
    readonly smgw: string;
    readonly node: string;
    readonly openssl: string;
    readonly suites: readonly Suite[];
    readonly seed: number;
    /** The first instant of each lab. */
    readonly labStart?: string;
    readonly target?: string;
    readonly mutant?: { readonly name: string; readonly defect: string };
  };
  readonly results: readonly Entry[];
}

export function countOf(results: readonly Result[], verdict: Verdict): number {
  return results.filter((result) => result.verdict === verdict).length;
}

export function tally(results: readonly Result[]): string {
  const bySocket = results.filter(({ verdict, method }) => verdict === 'pass' && method === 'socket').length;
  const others = `${countOf(results, 'fail')} fail, ${countOf(results, 'not-testable')} not testable`;
  return `${countOf(results, 'pass')} pass (${bySocket} by socket), ${others}`;
}

/** What was tested and how, as pairs for a heading. */
export function factsOf({ startedAt, configuration }: Evidence): [name: string, value: string][] {
  const { smgw, node, openssl, suites, seed, labStart, target, mutant } = configuration;
  const emulated = mutant ? `the mutant ${mutant.name}. ${mutant.defect}` : 'the emulated gateway';
  return [
    ['Subject', target ? `the gateway in ${target}` : emulated],
    ['Suite', suites.join(', ')],
    ['Run at', startedAt],
    ['Version', `smgw ${smgw}, Node ${node}, OpenSSL ${openssl}`],
    ['Seed', String(seed)],
    ['Labs', labStart ? `a new one on loopback for each probe, starting at ${labStart}` : 'none'],
  ];
}

/** For before a run, so that its evidence is not lost to a wrong path. */
export function prepareReports(directory: string): void {
  writeReports(directory, {});
}

export function writeReports(directory: string, files: Readonly<Record<string, string>>): void {
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    accessSync(directory, constants.W_OK);
    for (const [name, content] of Object.entries(files)) writeWhole(join(directory, name), content);
  } catch (error) {
    throw new InputError('probe.unwritable', `cannot write the reports to ${directory}: ${causeOf(error)}`);
  }
}
