// CPU time of one poll of a wired meter, gateway and meter together: npx tsx bench/wired.ts
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HOUR } from '../src/base/time.ts';
import { openLab } from '../src/lab/open-lab.ts';

const meter = { id: '1EMU0100000001', link: 'hdlc', key: '00'.repeat(16), interval: '1s' } as const;

async function microsecondsPerPoll(obis: string[] | undefined): Promise<number> {
  const dir = mkdtempSync(join(tmpdir(), 'smgw-bench-'));
  const site = { meters: [meter], profiles: [{ kind: 'meter' as const, ...meter, obis }] };
  const { lab } = await openLab({ dir, site, ports: 'auto', start: Date.parse('2026-01-05T00:00:00Z') });
  await lab.start();
  await lab.clock.advance(HOUR);
  const [before, readings] = [process.cpuUsage(), lab.summary().readings];
  await lab.clock.advance(2 * HOUR);
  const { user, system } = process.cpuUsage(before);
  const polls = lab.summary().readings - readings;
  await lab.stop();
  rmSync(dir, { recursive: true });
  return Math.round((user + system) / polls);
}

const twoRegisters = await microsecondsPerPoll(['1-0:1.8.0', '1-0:2.8.0']);
console.log(JSON.stringify({ twoRegisters, wholeList: await microsecondsPerPoll(undefined) }));
