import { after, every } from '../../base/clock.ts';
import { causeOf, Rejection } from '../../base/rejection.ts';
import { HOUR } from '../../base/time.ts';
import { hashOf } from '../../protocol/firmware/image.ts';
import { restart, runSelfTest, type SelfTestResult } from '../../protocol/management/device.ts';
import { SELF_TEST_FAILED, SELF_TEST_PASSED } from '../audit/events/system.ts';
import type { Context, Part } from '../context.ts';
import { readSlot } from './firmware/flash.ts';
import { RUNNING_FIRMWARE } from './firmware/running.ts';

export type Occasion = 'boot' | 'periodic' | 'requested';

/** One check of the self-test (FPT_TST.1). A `periodic` run must be cheap. */
export interface SelfCheck {
  readonly name: string;
  /** The secure state that a failure leads to. Without one it is only reported. */
  readonly secureState?: string;
  /** What is wrong, in words. Throwing a `Rejection` says the same. */
  run(occasion: Occasion): readonly string[] | Promise<readonly string[]>;
}

const PERIOD = 4 * HOUR;
/** Long enough for the result to reach whoever asked, before a secure state ends their channel. */
const ANSWER_TIME = 250;

/** ST 7.7: at start, every four hours and on request. */
export const selfTest: Part = {
  name: 'self-test',
  essential: true,
  async start(context) {
    const { module, scope, clock } = context;
    context.addSelfCheck({
      name: 'security-module',
      secureState: 'security-module',
      run: (occasion) => (occasion === 'periodic' ? module.random(1) : module.selfTest()).then(() => []),
    });
    context.addSelfCheck({
      name: 'firmware',
      secureState: 'firmware',
      run: (occasion) => checkFirmware(context, occasion),
    });
    context.serve(runSelfTest, (_input, { identity }) => runChecks(context, 'requested', identity));
    context.serve(restart, (_input, { identity }) => {
      context.reboot(`restart by ${identity}`);
      return {};
    });
    every(clock, PERIOD, () => scope.spawn(runChecks(context, 'periodic')), clock.now() % PERIOD);
    await runChecks(context, 'boot');
  },
};

async function runChecks(context: Context, occasion: Occasion, subject?: string): Promise<SelfTestResult> {
  const { audit, state, clock, scope } = context;
  const checks: SelfTestResult['checks'] = [];
  const secureStates = new Map<string, string>();
  for (const { name, secureState, run } of [...context.selfChecks]) {
    const detail = (await findingsOf(async () => run(occasion))).join('; ');
    checks.push(detail ? { name, passed: false, detail } : { name, passed: true });
    if (detail && secureState) secureStates.set(secureState, detail);
  }
  if (scope.closed) throw new Rejection('command.busy', 'the gateway stopped during the self-test');
  // The firmware's signature cannot be checked without the module, which says nothing against the firmware.
  if (secureStates.has('security-module')) secureStates.delete('firmware');

  const failed = checks.filter(({ passed }) => !passed);
  // A fault that already holds the gateway in a secure state has been reported, and is not again every four hours.
  const known = occasion === 'periodic' && [...secureStates.keys()].every((cause) => state.causes.includes(cause));
  const schedule = occasion === 'requested' ? (act: () => void) => after(clock, ANSWER_TIME, act) : undefined;
  for (const [cause, detail] of secureStates) state.enterSecureState(cause, detail, schedule);
  if (failed.length === 0) {
    const message = `${occasion} self-test passed: ${checks.map(({ name }) => name).join(', ')}`;
    audit.record(SELF_TEST_PASSED, { subject, message });
  } else if (!known || secureStates.size === 0) {
    const message = `${occasion} self-test failed: ${failed.map(({ name, detail }) => `${name}: ${detail}`).join('; ')}`;
    audit.record(SELF_TEST_FAILED, { subject, message });
  }
  return { passed: failed.length === 0, checks };
}

/** The image's signature was verified at boot, so an unchanged hash says as much, at a fraction of the cost. */
async function checkFirmware(context: Context, occasion: Occasion): Promise<string[]> {
  const running = context.services.find(RUNNING_FIRMWARE);
  if (running && (occasion === 'requested' || hashOf(readSlot(context, running.slot)) !== running.hash))
    await running.check();
  return [];
}

function findingsOf(run: () => Promise<readonly string[]>): Promise<readonly string[]> {
  return run().catch((error: unknown) => [causeOf(error)]);
}
