import { z } from 'zod';
import { attribute, managementObject, method, type OperationOf } from './operation.ts';

const DEVICE = managementObject(1);

const nothing = z.strictObject({});

const status = z.object({
  gatewayId: z.string(),
  state: z.enum(['operational', 'secure']),
  /** Why the gateway is in a secure state. */
  causes: z.array(z.string()),
  firmware: z.string(),
  time: z.string(),
  timeValid: z.boolean(),
});

export type GatewayStatus = z.output<typeof status>;

export const readStatus: OperationOf<typeof nothing, typeof status> = {
  name: 'status.read',
  summary: "The gateway's state, firmware version and time",
  verb: 'GET',
  path: attribute(DEVICE, 2),
  input: nothing,
  output: status,
  object: 'status',
  inSecureState: true,
};

const selfTestResult = z.object({
  passed: z.boolean(),
  checks: z.array(z.object({ name: z.string(), passed: z.boolean(), detail: z.string().optional() })),
});

export type SelfTestResult = z.output<typeof selfTestResult>;

export const runSelfTest: OperationOf<typeof nothing, typeof selfTestResult> = {
  name: 'self-test.run',
  summary: 'Checks the firmware and all stored data',
  verb: 'POST',
  path: method(DEVICE, 1),
  input: nothing,
  output: selfTestResult,
  object: 'self-test',
  inSecureState: true,
  // A failed test leads to a secure state, which ends the channel before the answer.
  repeatable: true,
};

export const restart: OperationOf<typeof nothing, typeof nothing> = {
  name: 'gateway.restart',
  summary: 'Answers, then restarts; configuration and data stay',
  verb: 'POST',
  path: method(DEVICE, 2),
  input: nothing,
  output: nothing,
  object: 'gateway',
  inSecureState: true,
};
