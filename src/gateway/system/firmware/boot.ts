import { Rejection } from '../../../base/rejection.ts';
import { hashOf, type Image } from '../../../protocol/firmware/image.ts';
import { readFirmware } from '../../../protocol/management/firmware.ts';
import type { Context, Part } from '../../context.ts';
import { readBootRecord, slotArea, writeBootRecord } from './flash.ts';
import { Ledger } from './ledger.ts';
import { RUNNING_FIRMWARE, type RunningFirmware } from './running.ts';
import { type BootRecord, type SlotContent, TRIAL_STARTS } from './slots.ts';
import { firmwareStatus } from './status.ts';
import { requireUnchanged, requireUseCase, verifyInstalled } from './verification.ts';

/** Starts before every other part. With nothing to boot, the gateway stays in a secure state and meters nothing. */
export const verifiedBoot: Part = {
  name: 'verified-boot',
  essential: true,
  async start(context) {
    context.serve(readFirmware, () => firmwareStatus(context));
    try {
      installFactoryImage(context);
      const record = readBootRecord(context);
      const running = (await tryNewFirmware(context, record)) ?? (await load(context, record.proven));
      context.offer(RUNNING_FIRMWARE, running);
      context.scope.defer(context.configuration.addCheck(({ after }) => requireUseCase(running.settings, after)));
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      context.state.enterSecureState('firmware', `there is no firmware to start: ${error.describe()}`);
    }
  },
};

function installFactoryImage(context: Context): void {
  const factory = context.store.table<Buffer>('factory');
  const image = factory.get('firmware-image');
  if (!image) return;
  context.store.transaction(() => {
    slotArea(context, 'a').append(image);
    writeBootRecord(context, { proven: { slot: 'a', hash: hashOf(image) } });
    factory.delete('firmware-image');
  });
}

/** The start is counted before it is made, so firmware that brings the gateway down is not tried for ever. */
async function tryNewFirmware(context: Context, { proven, trial }: BootRecord): Promise<RunningFirmware | undefined> {
  if (!trial) return undefined;
  try {
    if (trial.starts >= TRIAL_STARTS) {
      throw new Rejection('firmware.start-failed', `the new firmware went down in each of ${TRIAL_STARTS} starts`);
    }
    writeBootRecord(context, { proven, trial: { ...trial, starts: trial.starts + 1 } });
    const running = await load(context, trial);
    if (running.settings.failsToStart)
      throw new Rejection('firmware.start-failed', `version ${running.version} did not start`);
    return running;
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    context.store.transaction(() => {
      writeBootRecord(context, { proven });
      slotArea(context, trial.slot).erase();
      const message = `${error.message}; the gateway fell back to slot ${proven.slot}`;
      new Ledger(context).fail(context.gatewayId, { code: error.code, message });
    });
    return undefined;
  }
}

async function load(context: Context, content: SlotContent): Promise<RunningFirmware> {
  const { manifest }: Image = await verifyInstalled(context, content);
  return {
    slot: content.slot,
    hash: content.hash,
    version: manifest.version,
    components: manifest.components.map(({ name, version, sha256 }) => ({ name, version, hash: sha256 })),
    settings: manifest.settings,
    check: async () => requireUnchanged(context, content),
  };
}
