// A year of the household beside a tenth of one, the help text, and a resumed lab until lab.json is there.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { median, SMGW, scratch, timed } from './process.ts';

const [NODE = '', MAIN = ''] = SMGW;
const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

function play(duration: string): { dir: string; wall: number; megabytes: number } {
  const dir = scratch();
  const argv = ['lab', '--dir', dir, '--ports', 'auto', '--start', '2026-01-01', '--for', duration, '--json'];
  const { wall, cpu, stderr } = timed([NODE, '--import', REPORT_MEMORY, MAIN, ...argv], join(dir, 'summary'));
  const megabytes = Number(/peak (\d+)/.exec(stderr)?.[1]) / 1024;
  const summary = readFileSync(join(dir, 'summary'), 'utf8').trim();
  console.log(`${duration}: ${wall.toFixed(1)} s (${cpu.toFixed(1)} s of CPU), ${megabytes.toFixed(0)} MB, ${summary}`);
  return { dir, wall, megabytes };
}

async function secondsUntilReady(dir: string): Promise<number> {
  const started = performance.now();
  const lab = spawn(NODE, [MAIN, 'lab', '--dir', dir], { stdio: 'ignore' });
  const ended = once(lab, 'close');
  while (!existsSync(join(dir, 'lab.json'))) {
    if (lab.exitCode !== null) throw new Error('the lab did not resume');
    await setTimeout(10);
  }
  const seconds = (performance.now() - started) / 1000;
  lab.kill('SIGINT');
  await ended;
  return seconds;
}

const wallOf = (command: readonly string[]): string =>
  median(Array.from({ length: 9 }, () => timed(command).wall)).toFixed(3);
console.log(`smgw --help: ${wallOf([...SMGW, '--help'])} s; Node alone: ${wallOf([NODE, '-e', ''])} s`);

const [days, tenth, year] = [play('2d'), play('36.5d'), play('1y')];
const ratio = (figure: 'wall' | 'megabytes'): string => (year[figure] / tenth[figure]).toFixed(2);
console.log(`ten times the days: ${ratio('wall')} times the time, ${ratio('megabytes')} times the memory`);

for (const [age, { dir }] of Object.entries({ 'two days': days, 'a year': year })) {
  const runs = [await secondsUntilReady(dir), await secondsUntilReady(dir), await secondsUntilReady(dir)];
  console.log(`a lab of ${age}, resumed until ready: ${median(runs).toFixed(2)} s`);
}
