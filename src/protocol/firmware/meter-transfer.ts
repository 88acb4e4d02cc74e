import { z } from 'zod';
import { Rejection } from '../../base/rejection.ts';
import { product, sha256, version } from './manifest.ts';
import { parseMessage, refusal } from './ota.ts';

// TA.SML.CLI.TransferFileToMeter: a first message describes the file, numbered pieces follow, and the meter confirms
// each. The specification leaves the structure open. Here each step sets one SML parameter to an octet string.

/** From the manufacturer-specific range of OBIS. */
export const FIRMWARE_PARAMETERS = {
  /** Set: JSON with `hash` and `size`. The same file again keeps what the meter already has of it. */
  offer: '0100C7F001FF',
  /** Set: offset u32 | data. */
  block: '0100C7F002FF',
  /** Set: the hash, in 32 bytes. The meter checks the file and keeps it ready. */
  verify: '0100C7F003FF',
  /** Set: the hash, in 32 bytes. */
  activate: '0100C7F004FF',
  /** Get: JSON, a `MeterFirmwareStatus`. */
  status: '0100C7F005FF',
} as const;

export const METER_BLOCK_BYTES = 4096;

const offer = z.object({ hash: sha256, size: z.int().min(0) });
export type Offer = z.output<typeof offer>;

export const UPDATE_LOG_LENGTH = 16;

/** A meter's own record of its latest attempts and their results, oldest first (NISTIR 7823, FR.NEMA-5). */
export const updateLog = z
  .array(
    z.object({
      at: z.iso.datetime(),
      event: z.enum(['offered', 'verified', 'activated', 'refused']),
      hash: sha256,
      code: refusal.shape.code.optional(),
    }),
  )
  .max(UPDATE_LOG_LENGTH);
export type UpdateLog = z.output<typeof updateLog>;

const status = z.object({
  product,
  version,
  /** Bytes of the offered file that have arrived. */
  received: z.int().min(0),
  /** Verified, and waiting for activation. */
  ready: z.object({ hash: sha256, version }).optional(),
  /** Why the last step failed. */
  failure: refusal.optional(),
  log: updateLog.optional(),
});
export type MeterFirmwareStatus = z.output<typeof status>;

export function encodeParameter(value: Offer | MeterFirmwareStatus): Buffer {
  return Buffer.from(JSON.stringify(value));
}

export function decodeOffer(bytes: Buffer): Offer {
  return parseMessage(offer, bytes, 'firmware.transfer');
}

export function decodeStatus(bytes: Buffer): MeterFirmwareStatus {
  return parseMessage(status, bytes, 'firmware.transfer');
}

export function decodeHash(bytes: Buffer): string {
  if (bytes.length === 32) return bytes.toString('hex');
  throw new Rejection('firmware.transfer', `a SHA-256 hash has 32 bytes, not ${bytes.length}`);
}

export function encodeBlock(offset: number, data: Buffer): Buffer {
  const prefix = Buffer.alloc(4);
  prefix.writeUInt32BE(offset);
  return Buffer.concat([prefix, data]);
}

export function decodeBlock(bytes: Buffer): { offset: number; data: Buffer } {
  if (bytes.length <= 4) throw new Rejection('firmware.transfer', 'a block needs an offset of four bytes and data');
  return { offset: bytes.readUInt32BE(0), data: bytes.subarray(4) };
}
