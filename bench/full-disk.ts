// A gateway whose disk runs out, one line of JSON for each amount of room: npx tsx bench/full-disk.ts [KIB…]
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { type Disk, runOutOfSpace, SIZE_LIMIT, smallDisk, withTmpfs } from './faults/full-disk.ts';
import { inScratch } from './faults/scratch.ts';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { mounted: { type: 'string' } } });
const rooms = positionals.length > 0 ? positionals : ['16', '64', '128', '256', '512', '1024', '2048'];

async function measure(path: string, diskAt: (path: string) => Disk): Promise<void> {
  for (const room of rooms) {
    const lab = join(path, room);
    console.log(JSON.stringify(await runOutOfSpace(lab, diskAt(lab), 1024 * Number(room))));
    rmSync(lab, { recursive: true });
  }
}

if (values.mounted) await measure(values.mounted, smallDisk);
else {
  await inScratch(async (path) => {
    const [command, ...launcher] = withTmpfs(path) ?? [];
    if (!command) return measure(path, () => SIZE_LIMIT);
    const again = [process.execPath, ...process.execArgv, process.argv[1] ?? '', `--mounted=${path}`, ...rooms];
    process.exitCode = spawnSync(command, [...launcher, ...again], { stdio: 'inherit' }).status ?? 1;
  });
}
