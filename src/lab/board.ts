import type { Clock } from '../base/clock.ts';
import type { HttpServer } from '../base/http-server.ts';
import type { Network } from '../base/network.ts';
import { ENDPOINTS, type Endpoint, type Hardware } from '../gateway/hardware.ts';
import { openModule } from '../security-module/local.ts';
import type { LabDirectory } from './directory.ts';

export interface BoardOptions {
  readonly clock: Clock;
  readonly network: Network;
  readonly http: HttpServer;
  durable(): boolean;
}

/** The hardware of the gateway in a lab's directory. */
export function boardFor(directory: LabDirectory, options: BoardOptions): Hardware {
  const { serialDevice, radioFeed, bus } = directory.site.gateway;
  const fitted = (Object.keys(ENDPOINTS) as Endpoint[]).filter((endpoint) => endpoint !== 'devices');
  return {
    ...options,
    serialDevice,
    radioFeed,
    busSettings: bus,
    endpoints: Object.fromEntries(fitted.map((endpoint) => [endpoint, directory.address(endpoint)])),
    storeFile: directory.storeFile,
    modulePin: directory.manifest.modulePin,
    openModule: async () => openModule(directory.moduleFile, { flush: options.durable() }),
  };
}
