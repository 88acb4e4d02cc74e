import { rmSync } from 'node:fs';
import { z } from 'zod';
import { type Address, formatAddress, LOOPBACK, parseAddress } from '../base/address.ts';
import { requireKnownVersion } from '../base/files.ts';
import { attempt, causeOf, InputError, Rejection } from '../base/rejection.ts';
import { createChannel } from '../security-module/channel.ts';
import { connectModule } from '../security-module/client.ts';
import { openModule } from '../security-module/local.ts';
import type { SecurityModule } from '../security-module/security-module.ts';
import { serveModule } from '../security-module/service.ts';
import { type LabDirectory, readJson } from './directory.ts';
import { occupy } from './occupancy.ts';
import type { World } from './world.ts';

/** While this file exists, the module's own file belongs to the service, and a gateway must use the channel. */
const SERVICE_FILE = 'gateway/module-service.json';
const SERVICE_VERSION = 1;

const channelEnd = z.object({ certificate: z.string(), privateKey: z.string(), peerCertificate: z.string() });
const pairing = z.object({ address: z.string(), module: channelEnd, gateway: channelEnd });

export interface ModuleService {
  readonly address: Address;
  close(): Promise<void>;
}

export function hasModuleService(directory: LabDirectory): boolean {
  return directory.has(SERVICE_FILE);
}

/** Serves the module of a lab's gateway. After a crash it comes back at the same address, with the same channel keys. */
export async function startModuleService({ directory, clock, network, announce }: World): Promise<ModuleService> {
  const known = hasModuleService(directory) ? readPairing(directory) : undefined;
  if (!known && gatewayRuns(directory)) {
    throw new InputError(
      'module.in-use',
      'the running gateway has this module open. Stop it, and start the module first',
    );
  }
  const channel = known ?? createChannel(clock.now());
  const module = openModule(directory.moduleFile);
  const listener = await serveModule({
    module,
    network,
    clock,
    channel: channel.module,
    address: known ? parseAddress(known.address) : { host: LOOPBACK, port: 0 },
    refused: (cause) =>
      announce({ party: 'gateway', kind: 'module.refused', text: `refused: ${cause.describe()}`, tone: 'refusal' }),
  });
  const record = { version: SERVICE_VERSION, ...channel, address: formatAddress(listener.address) };
  directory.write(SERVICE_FILE, `${JSON.stringify(record, null, 2)}\n`);
  return {
    address: listener.address,
    async close() {
      await listener.close();
      await module.close();
      if (!gatewayRuns(directory)) rmSync(directory.file(SERVICE_FILE), { force: true });
    },
  };
}

export async function connectModuleService(
  directory: LabDirectory,
  { clock, network }: Pick<World, 'clock' | 'network'>,
): Promise<SecurityModule> {
  const { address, gateway } = readPairing(directory);
  return connectModule({ clock, network, address: parseAddress(address), channel: gateway }).catch((cause: unknown) => {
    const remedy = `Start "smgw security-module", or delete ${directory.file(SERVICE_FILE)} to go without`;
    throw new Rejection('module.unavailable', `${causeOf(cause)}. ${remedy}`, { cause });
  });
}

function readPairing(directory: LabDirectory): z.output<typeof pairing> {
  const file = directory.file(SERVICE_FILE);
  const stored = readJson(file) as { version?: unknown } | null;
  requireKnownVersion(file, stored?.version, SERVICE_VERSION);
  const { data } = pairing.safeParse(stored);
  if (data) return data;
  throw new InputError('lab.damaged', 'this file of the lab is damaged; delete it', { position: { file } });
}

function gatewayRuns(directory: LabDirectory): boolean {
  const refusal = attempt(() => occupy(directory)());
  if (refusal instanceof Rejection && refusal.code !== 'lab.running') throw refusal;
  return refusal instanceof Rejection;
}
