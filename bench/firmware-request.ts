// One firmware request for 50,000 devices, a tenth of which are refused: npx tsx bench/firmware-request.ts
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatDeviceId } from '../src/base/device-id.ts';
import { LabClock } from '../src/base/lab-clock.ts';
import { developerTrust, provideDeveloper, testSigners } from '../src/lab/firmware/developer.ts';
import { MAX_REQUEST_DEVICES, validateRequest } from '../src/peers/admin/firmware/request.ts';
import { UpgradeManagement } from '../src/peers/admin/firmware/upgrade-management.ts';
import { emulatedProduct } from '../src/protocol/firmware/manifest.ts';
import { testImages } from '../src/protocol/firmware/test-images.ts';

const LIMIT_MS = 5000;

const clock = new LabClock(Date.UTC(2026, 0));
const directory = mkdtempSync(join(tmpdir(), 'smgw-bench-'));
const developer = provideDeveloper(clock.now());
const call = () => Promise.reject(new Error('the clock is paused, so no gateway is called'));
const upgrades = new UpgradeManagement({ clock, call, trust: developerTrust(developer), directory });

const id = (block: number, serial: number) => formatDeviceId({ sector: 14, maker: 'EMU', block, serial });
const devices = Array.from({ length: MAX_REQUEST_DEVICES }, (_, serial) => id(2, serial));
upgrades.enrol(
  devices.flatMap((device, serial) => {
    const gateway = id(1, serial);
    const suppliers = [serial % 20 === 0 ? 'other' : 'supplier'];
    const product = emulatedProduct(serial % 20 === 1 ? 'load-switch' : 'display');
    return [
      { device: gateway, gateway, product: emulatedProduct('gateway'), version: '1.0.0', suppliers },
      { device, gateway, product, version: '1.0.0' },
    ];
  }),
);
const { B } = testImages(emulatedProduct('display'), testSigners(developer), 700_000);
upgrades.certify(B);

function timed<T>(work: () => T): [T, number] {
  const started = performance.now();
  return [work(), Math.round(performance.now() - started)];
}

const request = { images: [B], devices, supplier: 'supplier' };
const [{ accepted, refused }, validateMs] = timed(() => validateRequest(request, upgrades));
const [, submitMs] = timed(() => upgrades.submit(request));
await upgrades.close();
rmSync(directory, { recursive: true });

console.log(JSON.stringify({ accepted: accepted.length, refused: refused.length, validateMs, submitMs }));
if (accepted.length !== 45_000 || submitMs > LIMIT_MS) process.exitCode = 1;
