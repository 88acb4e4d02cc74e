import { readdirSync } from 'node:fs';
import { extname } from 'node:path';
import type { Mutant } from './mutants/mutant.ts';
import type { Probe, Suite } from './probe.ts';

const FOLDERS: Readonly<Record<Suite, string>> = { sfr: 'sfr', 'nistir-7823': 'nistir', misuse: 'misuse' };

/** A suite is what the files of its folder export as `PROBES`, in the order of the ids. */
export async function probesOf(suite: Suite): Promise<Probe[]> {
  const probes = await exportsIn<Probe>(FOLDERS[suite], 'PROBES');
  return probes.sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true }));
}

export function allMutants(): Promise<Mutant[]> {
  return exportsIn('mutants', 'MUTANTS');
}

async function exportsIn<T>(folder: string, name: string): Promise<T[]> {
  const directory = new URL(`${folder}/`, import.meta.url);
  const files = readdirSync(directory).filter((file) => extname(file) === extname(import.meta.url));
  const modules: Record<string, readonly T[] | undefined>[] = await Promise.all(
    files.sort().map((file) => import(new URL(file, directory).href)),
  );
  return modules.flatMap((module) => module[name] ?? []);
}
