import type { Clock } from '../base/clock.ts';
import type { HttpServer } from '../base/http-server.ts';
import type { Network } from '../base/network.ts';
import { ENDPOINTS, type Endpoint, type Hardware } from '../gateway/hardware.ts';
import type { Chassis } from '../gateway/system/chassis.ts';
import { openModule } from '../security-module/local.ts';
import { Cables } from './bench/cables.ts';
import { storedChassis } from './bench/chassis-file.ts';
import { ModuleSocket } from './bench/module-socket.ts';
import type { LabDirectory } from './directory.ts';
import { connectModuleService, hasModuleService } from './module-service.ts';

export interface BoardOptions {
  readonly clock: Clock;
  readonly network: Network;
  readonly http: HttpServer;
  durable(): boolean;
}

/** The gateway's hardware, with the places where a person at the bench can reach it. */
export interface Board extends Hardware {
  readonly chassis: Chassis;
  readonly network: Cables;
  readonly moduleSocket: ModuleSocket;
}

/** The hardware of the gateway in a lab's directory. If its security module runs as a service, it uses that. */
export function boardFor(directory: LabDirectory, options: BoardOptions): Board {
  const { serialDevice, radioFeed, bus } = directory.site.gateway;
  const fitted = (Object.keys(ENDPOINTS) as Endpoint[]).filter(
    (endpoint) => endpoint !== 'devices' || directory.site.devices.length > 0,
  );
  const chassis = storedChassis(directory);
  const moduleSocket = new ModuleSocket(
    hasModuleService(directory)
      ? () => connectModuleService(directory, options)
      : async () => openModule(directory.moduleFile, { flush: options.durable() }),
  );
  return {
    ...options,
    chassis,
    moduleSocket,
    network: new Cables(options.network),
    serialDevice,
    radioFeed,
    busSettings: bus,
    endpoints: Object.fromEntries(fitted.map((endpoint) => [endpoint, directory.address(endpoint)])),
    storeFile: directory.storeFile,
    modulePin: directory.manifest.modulePin,
    openModule: () => moduleSocket.open(),
  };
}
