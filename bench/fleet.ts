// Measures the built package: `npm run build && npx tsx bench/fleet.ts [gateways] [flags of smgw fleet]`.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { availableParallelism, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageFile } from '../src/base/package.ts';
import type { Summary } from '../src/fleet/figures.ts';

const [size = '5000', ...flags] = process.argv.slice(2);
const gateways = Number(size);
const baseline = Math.max(Math.floor(gateways / 25), 2);

function run(count: number): Summary & { seconds: number; diskBytes: number } {
  const directory = mkdtempSync(join(tmpdir(), 'smgw-fleet-bench-'));
  const call = ['fleet', '--dir', directory, '--gateways', String(count), '--workers', '2', '--for', '1h', '--json'];
  try {
    const began = performance.now();
    const output = execFileSync(process.execPath, [packageFile('dist/cli/main.js'), ...call, ...flags], {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const seconds = (performance.now() - began) / 1000;
    const files = readdirSync(join(directory, 'gateways'), { recursive: true, encoding: 'utf8' });
    const diskBytes = files.reduce((sum, file) => sum + statSync(join(directory, 'gateways', file)).blocks * 512, 0);
    return { ...(JSON.parse(output) as Summary), seconds, diskBytes };
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

const [small, large] = [run(baseline), run(gateways)];
const perAdded = (figure: 'peakRssBytes' | 'cpuMs' | 'diskBytes'): number =>
  (large[figure] - small[figure]) / (gateways - baseline);
const { reports, latencyMs, slowestPeriodMs, latestPeriodMs, seconds, cpuMs, peakRssBytes } = large;

console.log(`${gateways} gateways in 2 workers, against ${baseline}`);
console.log(
  `machine          ${availableParallelism()} cores, Node ${process.version}, load ${loadavg()[1]?.toFixed(1)}`,
);
console.log(`reports          ${reports.verified} of ${reports.expected} verified`);
console.log(`slowest period   ${(slowestPeriodMs / 1000).toFixed(1)} s (target for 5,000: 60 s)`);
console.log(`last period      ${(latestPeriodMs / 1000).toFixed(1)} s, over channels that are already open`);
console.log(`latency          p50 ${latencyMs.p50} ms, p99 ${latencyMs.p99} ms`);
console.log(`whole run        ${seconds.toFixed(0)} s, with ${(cpuMs / 1000).toFixed(0)} s of processor time`);
console.log(
  `peak memory      ${(peakRssBytes / 1e6).toFixed(0)} MB, against ${(small.peakRssBytes / 1e6).toFixed(0)} MB`,
);
console.log(`each added one   ${(perAdded('peakRssBytes') / 1e6).toFixed(2)} MB of memory (target: 1 MB)`);
console.log(
  `                 ${perAdded('cpuMs').toFixed(0)} ms of processor time, ${(perAdded('diskBytes') / 1e3).toFixed(0)} kB of disk`,
);
