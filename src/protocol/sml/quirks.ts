import { crcKermit } from '../hdlc/crc.ts';
import type { ListEntry } from './messages.ts';

const DZG_PREFIX = Buffer.from('0A01445A4700', 'hex');
const ACTIVE_POWER = '1-0:16.7.0*255';

/** DZG's DVS74 meters in these serial ranges mark their positive power as signed. The ranges are libsml's. */
export function hasPowerSignFault(serverId: Buffer): boolean {
  if (serverId.length !== 10 || !DZG_PREFIX.every((byte, at) => serverId[at] === byte)) return false;
  const millions = Math.floor(serverId.readUInt32BE(6) / 1_000_000);
  return (millions >= 42 && millions <= 48) || (millions >= 55 && millions <= 58);
}

/** Reads such a meter's power as unsigned where it was sent in one to three bytes. */
export function mendPowerSign(entry: ListEntry, width: number): ListEntry {
  const { obis, value } = entry;
  if (obis !== ACTIVE_POWER || typeof value !== 'bigint' || value >= 0n || width > 3) return entry;
  return { ...entry, value: BigInt.asUintN(8 * width, value), valueAsEncoded: value };
}

/** Some Holley meters compute CRC-16/KERMIT. Only a file that names that maker may do so. */
export function isHolleyCrc(crc: number, bytes: Buffer, from: number, to: number, file: Buffer): boolean {
  const kermit = crcKermit(bytes, from, to);
  return (crc === kermit || crc === (((kermit & 0xff) << 8) | (kermit >> 8))) && file.includes('HLY');
}
