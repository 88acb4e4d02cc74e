import { z } from 'zod';
import { MAX_IMAGE_BYTES } from '../firmware/image.ts';
import { product, sha256, version } from '../firmware/manifest.ts';
import { updateLog } from '../firmware/meter-transfer.ts';
import { refusal } from '../firmware/ota.ts';
import { deviceId, instant } from '../profiles/fields.ts';
import { attribute, managementObject, method, type OperationOf } from './operation.ts';

/** On ADMIN-SERVICE: an image by its hash, in ranges; and where the gateway reports how its updates stand. */
export const IMAGES_PATH = '/gwa/firmware/images';
export const UPDATES_PATH = '/gwa/firmware/updates';

export const DOWNLOAD_BLOCK_BYTES = 65_536;
export const MAX_DEVICES_PER_GATEWAY = 64;

export const UPDATE_STATES = [
  'downloading',
  /** In the gateway's buffer, on its way to the device. */
  'transferring',
  /** Verified, and waiting for the command to activate. */
  'ready',
  'scheduled',
  'activating',
  'installed',
  /** A part that is not the last has reached the device. */
  'stored',
  /** Another image took its place in the buffer. */
  'overwritten',
  'cancelled',
  'failed',
] as const;
export type UpdateState = (typeof UPDATE_STATES)[number];

export function hasEnded(state: UpdateState): boolean {
  return UPDATE_STATES.indexOf(state) >= UPDATE_STATES.indexOf('installed');
}

const size = z.int().min(1).max(MAX_IMAGE_BYTES);

/** The latest attempt to update one device, which may be the gateway itself. */
export const update = z.object({
  device: deviceId,
  hash: sha256,
  size,
  state: z.enum(UPDATE_STATES),
  /** Rises with every change on this gateway, so that a late report does not undo a newer one. */
  sequence: z.int(),
  /** Bytes that have reached the gateway. */
  received: z.int().optional(),
  /** The image's. */
  version: version.optional(),
  /** The device's, as read back. */
  running: version.optional(),
  activateAt: instant.optional(),
  failure: refusal.optional(),
});
export type Update = z.output<typeof update>;

export const updates = z.object({ updates: z.array(update) });

const model = product.omit({ hardware: true });
const installed = z.object({ device: deviceId, product, version });

const status = z.object({
  ...installed.shape,
  hash: sha256,
  slot: z.enum(['a', 'b']),
  components: z.array(z.object({ name: z.string(), version })),
  ...updates.shape,
  buffer: z.array(z.object({ hash: sha256, size, model })),
});
export type FirmwareStatus = z.output<typeof status>;

const FIRMWARE = managementObject(20);
const nothing = z.strictObject({});
const oneDevice = z.strictObject({ device: deviceId });

export const readFirmware: OperationOf<typeof nothing, typeof status> = {
  name: 'firmware.read',
  summary: 'The running firmware, the buffer, and the latest update of each device',
  verb: 'GET',
  path: attribute(FIRMWARE, 2),
  input: nothing,
  output: status,
  object: 'firmware',
  inSecureState: true,
};

const deviceStatus = installed.extend({ log: updateLog.optional() });

export const readDeviceFirmware: OperationOf<typeof oneDevice, typeof deviceStatus> = {
  name: 'firmware.read-device',
  summary: 'Asks a wired meter or a HAN device for its model and firmware version',
  verb: 'GET',
  path: attribute(FIRMWARE, 3),
  input: oneDevice,
  output: deviceStatus,
  object: 'firmware',
  inSecureState: false,
};

const revocations = z.strictObject({ crl: z.string().max(262_144) });

export const installRevocations: OperationOf<typeof revocations, typeof nothing> = {
  name: 'firmware.install-revocations',
  summary: "Replaces the firmware developer's revocation list with a later one",
  verb: 'PUT',
  path: attribute(FIRMWARE, 4),
  input: revocations,
  output: nothing,
  object: 'firmware',
  inSecureState: false,
};

const download = z.strictObject({ hash: sha256, size });

export const downloadFirmware: OperationOf<typeof download, typeof updates> = {
  name: 'firmware.download',
  summary: 'Has the gateway fetch and verify an image for itself, without activating it',
  verb: 'POST',
  path: method(FIRMWARE, 1),
  input: download,
  output: updates,
  object: 'firmware',
  inSecureState: false,
};

const distribution = z.strictObject({
  ...download.shape,
  model,
  devices: z.array(deviceId).min(1).max(MAX_DEVICES_PER_GATEWAY),
  /** For HAN devices; absent means at once. A meter waits for `firmware.activate`. */
  activateAt: instant.optional(),
});
export type Distribution = z.output<typeof distribution>;

export const distributeFirmware: OperationOf<typeof distribution, typeof updates> = {
  name: 'firmware.distribute',
  summary: 'Has the gateway buffer an image and pass it to meters or HAN devices',
  verb: 'POST',
  path: method(FIRMWARE, 2),
  input: distribution,
  output: updates,
  object: 'firmware',
  inSecureState: false,
};

const activation = z.strictObject({ device: deviceId, hash: sha256, at: instant.optional() });

export const activateFirmware: OperationOf<typeof activation, typeof updates> = {
  name: 'firmware.activate',
  summary: 'Activates the verified image of the gateway or a meter, now or at a set time',
  verb: 'POST',
  path: method(FIRMWARE, 3),
  input: activation,
  output: updates,
  object: 'firmware',
  inSecureState: false,
};

export const cancelFirmware: OperationOf<typeof oneDevice, typeof updates> = {
  name: 'firmware.cancel',
  summary: 'Gives up an update that has not been activated',
  verb: 'POST',
  path: method(FIRMWARE, 4),
  input: oneDevice,
  output: updates,
  object: 'firmware',
  inSecureState: false,
};
