import { outOfOrder } from '../../protocol/commissioning/progress.ts';
import { decommission } from '../../protocol/management/commissioning.ts';
import { needsOf } from '../../protocol/profiles/evaluation.ts';
import type { ProfileName } from '../../protocol/profiles/profile.ts';
import { SERVICE_CHANGED } from '../audit/events/commissioning.ts';
import type { Context } from '../context.ts';
import { isPresent, type Ledger } from './ledger.ts';

/** Devices leave in the reverse order of their coming: joins first, and the gateway last. */
export function serveDecommissioning(context: Context, ledger: Ledger): void {
  context.serve(decommission, ({ device }, { identity }) => {
    ledger.requireInstalled();
    if (device === context.gatewayId) {
      const left = ledger.all().find(isPresent)?.device;
      if (left) throw outOfOrder(`${left} is still behind the gateway`, `decommission ${left}`);
      ledger.enter('decommissioned', identity);
    } else remove(context, ledger, device, identity);
    return ledger.progress;
  });
}

function remove({ configuration, audit }: Context, ledger: Ledger, device: string, subject: string): void {
  const record = ledger.get(device);
  if (!record) throw outOfOrder(`${device} is not admitted`, `admit ${device}`);
  if (record.stage === 'decommissioned') return;
  const reader = ledger.all().find(({ joined }) => joined.includes(device))?.device;
  if (reader) throw outOfOrder(`${reader} is joined to ${device}`, `unjoin ${reader} ${device}`);
  const meter = configuration.get('meter', device);
  const evaluations = configuration.all('evaluation').filter((profile) => needsOf(profile).meters.includes(device));
  const shared = evaluations.find((profile) => needsOf(profile).meters.length > 1)?.id;
  if (shared) throw outOfOrder(`the profile ${shared} has other meters too`, `take ${device} out of that profile`);
  const profiles: (ProfileName | undefined)[] = [...evaluations, meter, configuration.get('han-device', device)];
  ledger.put({ ...record, stage: 'decommissioned', holders: {}, joined: [], fingerprint: undefined }, () => {
    audit.record(SERVICE_CHANGED, {
      subject,
      message: `${record.kind} ${device} is decommissioned`,
      german: `Das Gerät ${device} wurde außer Betrieb genommen.`,
      consumers: [meter?.consumer],
    });
    configuration.apply({ remove: profiles.filter((profile) => profile !== undefined) }, subject);
  });
}
