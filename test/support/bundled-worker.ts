import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { packageFile } from '../../src/base/package.ts';

let main: string | undefined;

/**
 * Stands in for `src/fleet/worker-entry.ts`, by an alias in vitest.config.ts. A fleet's worker spends far longer loading
 * its modules through tsx than working for a test. A shard that `smgwProcess` starts still takes the real entry.
 */
export function workerEntry() {
  main ??= bundle();
  return { main, execArgv: [] };
}

function bundle() {
  // Two levels below the root, where `packageFile` expects to be; one file for each of vitest's processes.
  const outfile = join(packageFile('.cache/tests'), `worker-${process.env.VITEST_POOL_ID}.mjs`);
  buildSync({
    entryPoints: [packageFile('src/fleet/worker/main.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['better-sqlite3', 'serialport'],
    banner: { js: "const require = (await import('node:module')).createRequire(import.meta.url);" },
  });
  return outfile;
}
