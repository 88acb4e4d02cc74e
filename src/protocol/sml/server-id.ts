import { deviceIdFromBytes, deviceIdToBytes } from '../../base/device-id.ts';

/** The ten bytes by which a wired meter names itself (DIN 43863-5). */
export function serverIdOf(meterId: string): Buffer {
  return Buffer.concat([Buffer.of(0x0a), deviceIdToBytes(meterId)]);
}

/** The printed id, if the server id has a layout that holds one: 0A, or 09 on older meters. */
export function meterIdOf(serverId: Buffer): string | undefined {
  return serverId[0] === 0x0a || serverId[0] === 0x09 ? deviceIdFromBytes(serverId.subarray(1)) : undefined;
}
