import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../../src/base/package.ts';

/** Compiles the present source into `directory`, and gives the CLI's file. Long runs cost far less so than under tsx. */
export function buildInto(directory: string): string {
  for (const name of ['package.json', 'node_modules', 'profiles', 'certs', 'logs-schema']) {
    symlinkSync(packageFile(name), join(directory, name));
  }
  const options = ['--noCheck', '--declaration', 'false', '--outDir', join(directory, 'dist')];
  execFileSync(packageFile('node_modules/.bin/tsc'), ['-p', packageFile('tsconfig.build.json'), ...options]);
  return join(directory, 'dist/cli/main.js');
}
