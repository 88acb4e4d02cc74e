import { spawnSync } from 'node:child_process';
import { rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Device, until } from './device.ts';
import { busySite, dial, telegramLine } from './site.ts';

/** How a disk runs out. `fill` leaves `room` bytes, and gives the command under which a gateway feels it. */
export interface Disk {
  fill(room: number): string[];
  free(): void;
}

/** Runs the rest of its arguments with a small tmpfs on `path`, which no other process sees. */
export function withTmpfs(path: string): string[] | undefined {
  const launcher = ['--mount', 'sh', '-c', 'mount -t tmpfs -o size=8m smgw "$0" && exec "$@"', path];
  return spawnSync('unshare', [...launcher, 'true']).status === 0 ? ['unshare', ...launcher] : undefined;
}

export function smallDisk(path: string): Disk {
  const ballast = join(path, 'ballast');
  return {
    fill(room) {
      const { bavail, bsize } = statfsSync(path);
      if (bavail * bsize > 8 << 20) throw new Error(`${path} is not the small disk`);
      writeFileSync(ballast, Buffer.alloc(Math.max(bavail * bsize - room, 0)), { flag: 'a' });
      return [];
    },
    free: () => rmSync(ballast),
  };
}

export const SIZE_LIMIT: Disk = { fill: (room) => ['prlimit', `--fsize=${room}`], free() {} };

/** Meters until the disk is full, boots on the full disk, and boots again once there is room. */
export async function runOutOfSpace(path: string, disk: Disk, room: number) {
  const directory = await busySite(path);
  const devices: Device[] = [];
  const switchOn = (launcher: string[] = []): Device => devices[devices.push(new Device(path, launcher)) - 1] as Device;
  try {
    const first = switchOn(disk.fill(room));
    const firstBoot = await first.boot();
    const radio = dial(directory.address('wmbus'));
    let counter = 0;
    if (!firstBoot.refusal) {
      await until('it is in a secure state', async () => {
        for (let sent = 0; sent < 5; sent++) radio.write(telegramLine(++counter));
        return (await first.ask('status')).mode === 'secure';
      });
    }
    radio.destroy();
    const whenFull = firstBoot.refusal ?? (await first.ask('status')).causes.join();
    const exits = [await first.stop()];

    const second = switchOn(disk.fill(0));
    const bootWhenFull = (await second.boot()).refusal ?? (await second.ask('status')).causes.join();
    exits.push(await second.stop());

    disk.free();
    const third = switchOn();
    await third.boot();
    const { mode, findings } = await third.ask('status');
    const lost = (first.readings.at(-1)?.raw ?? 0) - (third.restored ?? 0);
    const complaints = devices.map((device) => device.complaints).join('');
    return { room, readings: first.readings.length, whenFull, bootWhenFull, exits, mode, findings, lost, complaints };
  } finally {
    await Promise.all(devices.map((device) => device.kill()));
  }
}
