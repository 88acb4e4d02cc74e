// npm run bench [NAME…]: the rows of docs/performance.md, each in a process of its own.
import { spawnSync } from 'node:child_process';
import { cpus, loadavg } from 'node:os';
import { fileURLToPath } from 'node:url';

const ROWS = ['wmbus', 'sml', 'cms', 'lab', 'cls', 'firmware-request'];

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, load ${loadavg()[0]?.toFixed(1)}`);
const named = process.argv.slice(2);
for (const row of named.length > 0 ? named : ROWS) {
  console.log(`\n== ${row}`);
  const file = fileURLToPath(new URL(`${row}.ts`, import.meta.url));
  const { status } = spawnSync(process.execPath, ['--expose-gc', '--import', 'tsx', file], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
