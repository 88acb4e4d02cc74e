import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { packageFile } from '../../src/base/package.ts';

/** The text of the files in `profiles/` whose name matches. */
export function shippedFiles(name: RegExp): string[] {
  const files = readdirSync(packageFile('profiles')).filter((file) => name.test(file));
  return files.sort().map((file) => readFileSync(packageFile(`profiles/${file}`), 'utf8'));
}

export function shippedProfiles(): unknown[] {
  return shippedFiles(/\.yaml$/).flatMap((text) => parse(text, { merge: true }).profiles ?? []);
}
