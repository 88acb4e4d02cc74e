import { z } from 'zod';
import { installCode } from '../commissioning/install-code.ts';
import { ADMITTED_KINDS, HOLDER_ROLES, METER_LINKS, progress } from '../commissioning/progress.ts';
import { registrationPeriod, sendTimes } from '../profiles/evaluation-fields.ts';
import { deviceId, duration, identifier, obis } from '../profiles/fields.ts';
import { attribute, managementObject, method, type OperationOf } from './operation.ts';

const COMMISSIONING = managementObject(25);

type Step<Input extends z.ZodType> = OperationOf<Input, typeof progress>;

function step<Input extends z.ZodType>(index: number, name: string, input: Input, summary: string): Step<Input> {
  const path = method(COMMISSIONING, index);
  const fixed = { verb: 'POST', output: progress, object: 'inventory', inSecureState: false } as const;
  return { ...fixed, name: `commissioning.${name}`, summary, path, input: input as Step<Input>['input'] };
}

const nothing = z.strictObject({});
const oneDevice = z.strictObject({ device: deviceId });
const role = z.enum(HOLDER_ROLES);

const admission = oneDevice.extend({
  kind: z.enum(ADMITTED_KINDS),
  installCode,
  window: duration('1h', '7d').default('1h'),
  link: z.enum(METER_LINKS).optional(),
  interval: duration('1s', '1d').optional(),
  consumer: identifier.optional(),
});
const handOver = oneDevice.extend({ role: role.default('supplier'), to: identifier });
const commissioning = oneDevice.extend({
  meteringPoint: z
    .string()
    .transform((text) => text.replace(/\s/g, '').toUpperCase())
    .pipe(z.string().regex(/^[A-Z]{2}[A-Z0-9]{31}$/, 'expected 33 letters and digits, starting with the country: DE…')),
});
const join = oneDevice.extend({ meter: deviceId });
const billing = oneDevice.extend({
  billingPeriod: z.enum(['month', 'quarter', 'year']).default('month'),
  obis: obis.optional(),
});
const schedule = oneDevice.extend({
  role: role.default('supplier'),
  every: registrationPeriod.optional(),
  send: sendTimes.default('1d'),
});

export const readProgress: Step<typeof nothing> = {
  ...step(0, 'read', nothing, "The gateway's life cycle, and how far each device has come"),
  verb: 'GET',
  path: attribute(COMMISSIONING, 2),
  inSecureState: true,
};

export const confirmInstallation: Step<typeof nothing> = step(1, 'install', nothing, 'Begins the personalisation');

export const enterOperation: Step<typeof nothing> = step(
  2,
  'operate',
  nothing,
  'Ends the personalisation, once no factory certificate is in use',
);

export const admitDevice: Step<typeof admission> = step(3, 'admit', admission, "Opens a device's pairing window");

export const handOverMeter: Step<typeof handOver> = step(
  4,
  'hand-over',
  handOver,
  "Makes a market participant a meter's supplier or network operator",
);

export const commissionMeter: Step<typeof commissioning> = step(
  5,
  'commission',
  commissioning,
  'Synchronises the clock and gives a meter its metering point',
);

export const joinDevice: Step<typeof join> = step(6, 'join', join, "Gives a HAN device a meter's values");

export const unjoinDevice: Step<typeof join> = step(7, 'unjoin', join, 'Ends a join');

export const configureBilling: Step<typeof billing> = step(8, 'configure', billing, 'Bills a meter for its supplier');

export const scheduleReadings: Step<typeof schedule> = step(
  9,
  'schedule',
  schedule,
  "Sends a meter's readings to its supplier or network operator",
);

export const renewMeterKeys: Step<typeof oneDevice> = step(10, 'renew-keys', oneDevice, 'Gives a wired meter new keys');

export const decommission: Step<typeof oneDevice> = step(
  11,
  'decommission',
  oneDevice,
  'Takes a device, or at last the gateway, out of service',
);
