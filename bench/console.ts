// The page through simulated months at full speed: npx tsx bench/console.ts [path of Chromium]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { DAY } from '../src/base/time.ts';
import { prepareConsole } from '../src/console/console.ts';
import { openLab } from '../src/lab/open-lab.ts';

const dir = mkdtempSync(join(tmpdir(), 'smgw-bench-'));
const { lab } = await openLab({ dir, ports: 'auto', tapped: true, start: Date.parse('2026-01-05T00:00:00Z') });
const open = prepareConsole(lab);
await lab.start();
const browser = await chromium.launch({ executablePath: process.argv[2] ?? '/usr/bin/chromium' });
const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
const devtools = await page.context().newCDPSession(page);
await page.goto(await open());
await page.evaluate(`
  window.longestTask = 0;
  new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) longestTask = Math.max(longestTask, duration);
  }).observe({ type: 'longtask' });
`);

const waits: number[] = [];
page.on('requestfinished', (request) => request.url().includes('/api/') && waits.push(request.timing().responseEnd));

for (const screen of ['site', 'messages', 'market']) {
  await page.evaluate(`location.hash = '#/${screen}'`);
  for (const day of [10, 20, 30]) {
    const began = performance.now();
    await lab.clock.advance(10 * DAY);
    const seconds = Math.round((performance.now() - began) / 100) / 10;
    const calls = waits.splice(0).sort((a, b) => a - b);
    const longestTaskMs = await page.evaluate('[longestTask, longestTask = 0][0]');
    await devtools.send('HeapProfiler.collectGarbage');
    const pageHeapKb = Math.round((await devtools.send('Runtime.getHeapUsage')).usedSize / 1024);
    const { nodes } = await devtools.send('Memory.getDOMCounters');
    const [medianCallMs, slowestCallMs] = [calls[calls.length >> 1], calls.at(-1)].map((wait = 0) => Math.round(wait));
    console.log(
      JSON.stringify({ screen, day, seconds, pageHeapKb, nodes, longestTaskMs, medianCallMs, slowestCallMs }),
    );
  }
}

await browser.close();
await lab.stop();
rmSync(dir, { recursive: true });
