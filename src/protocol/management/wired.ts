import { z } from 'zod';
import { deviceId } from '../profiles/fields.ts';
import { attribute, managementObject, method, type OperationOf } from './operation.ts';

const BUS = managementObject(10);

const nothing = z.strictObject({});
const oneMeter = z.strictObject({ meterId: deviceId });

const busStatus = z.object({
  meters: z.array(
    z.object({
      /** The server id in hex, where it holds no printed id. */
      meterId: z.string(),
      /** `unknown` is on the bus without a profile. */
      state: z.enum(['connected', 'failing', 'waiting', 'unknown']),
      address: z.int().optional(),
      paired: z.boolean(),
      lastReadAt: z.string().optional(),
      /** Why it is failing. */
      cause: z.string().optional(),
    }),
  ),
  frames: z.object({ sent: z.int(), repeated: z.int(), damaged: z.int(), unexpected: z.int() }),
});

export type BusStatus = z.output<typeof busStatus>;

export const readBusStatus: OperationOf<typeof nothing, typeof busStatus> = {
  name: 'bus.status',
  summary: 'The wired meters with their addresses and states',
  verb: 'GET',
  path: attribute(BUS, 2),
  input: nothing,
  output: busStatus,
  object: 'meters',
  inSecureState: true,
};

/** The administrator may cause a reading, but never sees its values. */
const receipt = z.object({ receivedAt: z.string(), registers: z.array(z.string()) });

export const readMeterNow: OperationOf<typeof oneMeter, typeof receipt> = {
  name: 'meter.read',
  summary: 'Reads a wired meter now; the values go the way of every reading',
  verb: 'POST',
  path: method(BUS, 1),
  input: oneMeter,
  output: receipt,
  object: 'meters',
  inSecureState: false,
};

const deviceInfo = z.object({
  deviceClass: z.string().optional(),
  firmware: z.string().optional(),
  hardware: z.string().optional(),
});

export type DeviceInfo = z.output<typeof deviceInfo>;

export const readMeterInfo: OperationOf<typeof oneMeter, typeof deviceInfo> = {
  name: 'meter.info',
  summary: "A wired meter's device class and versions",
  verb: 'GET',
  path: attribute(BUS, 3),
  input: oneMeter,
  output: deviceInfo,
  object: 'meters',
  inSecureState: false,
};

export const clearTampering: OperationOf<typeof oneMeter, typeof nothing> = {
  name: 'meter.clear-tampering',
  summary: "Clears a wired meter's marks of magnetic and mechanical tampering",
  verb: 'POST',
  path: method(BUS, 2),
  input: oneMeter,
  output: nothing,
  object: 'meters',
  inSecureState: false,
};

export const renewPairing: OperationOf<typeof oneMeter, typeof nothing> = {
  name: 'meter.renew-pairing',
  summary: 'Gives a wired meter a new key and certificate',
  verb: 'POST',
  path: method(BUS, 3),
  input: oneMeter,
  output: nothing,
  object: 'meters',
  inSecureState: false,
};
