import { randomBytes, randomInt } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { toHex } from '../../base/bytes.ts';
import { LabClock } from '../../base/lab-clock.ts';
import type { IdentityRecord } from '../../gateway/identity.ts';
import { type InitialConfiguration, personalise } from '../../gateway/personalise.ts';
import { makeGatewayKeys } from '../../lab/manufacture.ts';
import type { Authority } from '../../pki/authority.ts';
import { createModule, openModule } from '../../security-module/local.ts';
import type { FleetDirectory } from '../directory.ts';

/** What comes with a gateway from the factory. */
export interface DeliveryNote {
  readonly keys: IdentityRecord['keys'];
  readonly modulePin: string;
  readonly meterKey: string;
  readonly consumerPassword: string;
}

export interface DeviceFiles {
  readonly module: string;
  readonly store: string;
}

export function deviceFiles(directory: FleetDirectory, id: string): DeviceFiles {
  return filesIn(directory.file('gateways', id, 'device'));
}

/** Keys come first and alone, so that a back end can enrol the gateways before they learn its address. */
export async function provideKeys(
  directory: FleetDirectory,
  id: string,
  subCa: Authority,
  now: number,
): Promise<DeliveryNote> {
  const noteFile = `gateways/${id}/note.json`;
  const known = directory.load<DeliveryNote>(noteFile);
  if (known) return known;

  const file = blankModule(directory, id);
  const modulePin = String(randomInt(1e9, 1e10));
  rmSync(file, { force: true });
  const module = createModule({ file, pin: modulePin, flush: false });
  try {
    const keys = await makeGatewayKeys(module, subCa, id, now);
    const note = { keys, modulePin, meterKey: toHex(randomBytes(16)), consumerPassword: toHex(randomBytes(9)) };
    directory.save(noteFile, note);
    return note;
  } finally {
    await module.close();
  }
}

/** Personalises a copy of the module and then renames it, so that a kill leaves a whole device or none. */
export async function provideDevice(
  directory: FleetDirectory,
  initial: () => InitialConfiguration,
  { id, pin, now }: { readonly id: string; readonly pin: string; readonly now: number },
): Promise<void> {
  const home = directory.file('gateways', id, 'device');
  if (!existsSync(home)) {
    const draft = `${home}.draft`;
    const files = filesIn(draft);
    rmSync(draft, { recursive: true, force: true });
    mkdirSync(draft, { mode: 0o700 });
    copyFileSync(blankModule(directory, id), files.module);
    const module = openModule(files.module, { flush: false });
    try {
      await module.unlock(pin);
      await personalise(files.store, module, new LabClock(now), initial());
      await module.advancePhase('operation');
    } finally {
      await module.close();
    }
    renameSync(draft, home);
  }
  rmSync(blankModule(directory, id), { force: true });
}

function blankModule(directory: FleetDirectory, id: string): string {
  return directory.file('gateways', id, 'security-module');
}

function filesIn(home: string): DeviceFiles {
  return { module: join(home, 'security-module'), store: join(home, 'store.db') };
}
