import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const SHARED_DATA = fileURLToPath(new URL('../../../shared/data/', import.meta.url));

/** Skips the test with a reason; in CI, where everything is installed, a skip is a failure. */
export function missing(context, reason: string): never {
  if (process.env.CI === 'true') throw new Error(reason);
  return context.skip(reason);
}

/** The path of public test data, which lives beside the checkout and never in it. */
export function sharedData(context, path: string): string {
  if (!existsSync(SHARED_DATA + path)) missing(context, `../shared/data/${path} is not here`);
  return SHARED_DATA + path;
}

/** The path of a program that we did not write. */
export function program(context, name: string): string {
  const path = `${process.env.PATH}:/usr/sbin:/sbin`;
  const found = spawnSync('sh', ['-c', 'command -v "$0"', name], { encoding: 'utf8', env: { PATH: path } });
  return found.stdout.trim() || missing(context, `${name} is not installed`);
}
