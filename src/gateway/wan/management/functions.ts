import { Rejection } from '../../../base/rejection.ts';
import { formatInstant, parseInstant } from '../../../base/time.ts';
import { readStatus } from '../../../protocol/management/device.ts';
import { readCalibrationLog, readConsumerLog, readSystemLog } from '../../../protocol/management/logs.ts';
import {
  applyProfiles,
  deleteProfile,
  listProfiles,
  type ProfileChanges,
  readProfile,
} from '../../../protocol/management/profiles.ts';
import { describeProfile, PROFILE_KINDS, withoutSecrets } from '../../../protocol/profiles/profile.ts';
import type { Context } from '../../context.ts';
import type { Change } from '../../profiles/configuration.ts';
import { RUNNING_FIRMWARE } from '../../system/firmware/running.ts';

/** ST 7.5: monitoring, and the management of devices, users, profiles, certificates of others and settings. */
export function serveFunctions(context: Context): void {
  const { gatewayId, state, clock, services } = context;
  context.serve(readStatus, () => ({
    gatewayId,
    state: state.mode,
    causes: [...state.causes],
    firmware: services.find(RUNNING_FIRMWARE)?.version ?? 'none',
    time: formatInstant(clock.now()),
    timeValid: state.timeValid,
  }));
  serveLogs(context);
  serveProfiles(context);
}

function serveLogs({ serve, audit }: Context): void {
  const logs = [
    [readSystemLog, () => 'system' as const],
    [readCalibrationLog, () => 'calibration' as const],
    [readConsumerLog, (consumer: string) => `consumer/${consumer}` as const],
  ] as const;
  for (const [operation, logOf] of logs) {
    serve(operation, ({ fromTime, toTime, consumer = '', ...page }) =>
      audit.read(logOf(consumer), {
        ...page,
        fromTime: fromTime === undefined ? undefined : parseInstant(fromTime),
        toTime: toTime === undefined ? undefined : parseInstant(toTime),
      }),
    );
  }
}

function serveProfiles({ serve, configuration }: Context): void {
  serve(applyProfiles, ({ profiles: install, remove }, { identity }) => ({
    changes: configuration.apply({ install, remove }, identity).map(summarise),
  }));

  serve(deleteProfile, (name, { identity }) => {
    configuration.apply({ remove: [name] }, identity);
    return {};
  });

  serve(listProfiles, (filter) => ({
    profiles: (filter.kind ? [filter.kind] : PROFILE_KINDS)
      .flatMap((kind) => configuration.all(kind))
      .map((found) => ({ kind: found.kind, id: found.id, name: 'name' in found ? found.name : undefined })),
  }));

  serve(readProfile, (name) => {
    const defaults = name.kind === 'settings' && name.id === 'gateway' ? configuration.settings : undefined;
    const found = configuration.get(name.kind, name.id) ?? defaults;
    if (!found) throw new Rejection('profile.not-found', `the ${describeProfile(name)} is not installed`);
    return { profile: { ...withoutSecrets(found), ...name } };
  });
}

function summarise({ kind, id, before, after }: Change): ProfileChanges['changes'][number] {
  if (!after) return { kind, id, change: 'removed' };
  return { kind, id, change: before ? 'changed' : 'installed' };
}
