import { z } from 'zod';
import { JOB_VERSION, type Job, job } from '../../../protocol/commissioning/job.ts';
import type { Administrator } from '../administrator.ts';
import { gatewayChoice } from '../control-routes.ts';
import { Commissioning, type CommissioningOptions } from './commissioning.ts';
import { Jobs } from './jobs.ts';
import { MOST_NOTIFIED, notification } from './records.ts';
import { anyStep, type Step } from './steps.ts';

const notifications = z.object({ devices: z.array(notification).min(1).max(MOST_NOTIFIED) });
const oneStep = gatewayChoice.extend({ step: anyStep.transform((step) => step as Step) });

/** Lets an administrator commission gateways, and adds the calls behind `smgw admin commissioning`. */
export function serveCommissioning(admin: Administrator, options: CommissioningOptions): Commissioning {
  const { control, gateways } = admin;
  const commissioning = new Commissioning(admin, options);
  const jobs = new Jobs(admin, commissioning);
  control.route('commissioning.inventory', z.object({}), () => commissioning.inventory());
  control.route('commissioning.duties', z.object({}), () => commissioning.duties());
  control.route('commissioning.notify', notifications, ({ devices }) => commissioning.notify(devices));
  control.route('commissioning.refresh', gatewayChoice, ({ gatewayId }) =>
    commissioning.refresh(gateways.choose(gatewayId)),
  );
  control.route('commissioning.step', oneStep, ({ gatewayId, step }) =>
    commissioning.take(gateways.choose(gatewayId), step),
  );
  control.route('commissioning.sign', oneStep.extend({ validFor: z.int().positive() }), async (input): Promise<Job> => {
    const gatewayId = gateways.choose(input.gatewayId);
    return { version: JOB_VERSION, gatewayId, commands: await jobs.sign(gatewayId, input.step, input.validFor) };
  });
  control.route('commissioning.collect', z.object({ job }), (input) => jobs.collect(input.job));
  return commissioning;
}
