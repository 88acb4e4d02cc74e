import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { packageFile } from '../../src/base/package.ts';

/** Makes one file of a script, which starts in a fraction of the time that its sources take. It is removed at exit. */
export function bundle(script: string): string {
  const directory = mkdtempSync(join(tmpdir(), 'smgw-bundle-'));
  process.once('exit', () => rmSync(directory, { recursive: true, force: true }));
  const outfile = join(directory, 'main.mjs');
  const home = JSON.stringify(pathToFileURL(packageFile('src/base/package.ts')));
  const sqlite = createRequire(import.meta.url).resolve('better-sqlite3');
  buildSync({
    entryPoints: [packageFile(script)],
    outfile,
    bundle: true,
    minifyWhitespace: true,
    platform: 'node',
    format: 'esm',
    alias: { 'better-sqlite3': sqlite },
    external: [sqlite, 'serialport', 'mqtt'],
    define: { 'import.meta.url': home },
    banner: { js: `const require = (await import('node:module')).createRequire(${home});` },
  });
  return outfile;
}
