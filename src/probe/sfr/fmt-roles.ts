import { HOUR, MINUTE } from '../../base/time.ts';
import { requestFor } from '../../protocol/cosem/resource.ts';
import { readConsumerLog } from '../../protocol/management/logs.ts';
import { applyProfiles, listProfiles } from '../../protocol/management/profiles.ts';
import { deliver } from '../actors/administrator.ts';
import { answered, asConsumer, asTechnician, readingPath } from '../actors/han.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { all, equal, performed, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER } from '../site.ts';
import type { Steps } from '../steps.ts';
import { newCredential, pageOf, STATUS_PATH, visit } from './fia-visitors.ts';
import { signedByEmt } from './fmt-orders.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FMT_SMR.1',
    title: 'Roles',
    requirement:
      'The gateway tells consumers, the administrator, technicians and external entities apart, and a user can be given a role.',
    method: 'socket',
    async run(lab, steps) {
      await roles(lab, steps);
      await assignment(lab, steps);
    },
  },
];

async function roles(lab: Rig, steps: Steps): Promise<void> {
  const technician = asTechnician(lab);
  steps.element('FMT_SMR.1.1');
  await lab.clock.advance(HOUR);
  await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
  await lab.clock.advance(MINUTE);
  steps.permitted(
    'Read a meter as its consumer',
    'the reading',
    equal('the reading', await asConsumer(lab).latestReading(ANNAS_METER), 1000n),
  );
  steps.forbidden(
    "Ask for the technician's page as a consumer",
    'an ended connection',
    answered(await visit(lab, 'technician', lab.consumer('anna').credential), 0),
  );
  steps.permitted('Read the status as the technician', 'the status', answered(await technician.send(STATUS_PATH), 200));
  steps.forbidden(
    'Read a meter as the technician',
    'status 404',
    answered(await technician.send(readingPath(ANNAS_METER)), 404),
  );
  steps.permitted('List the profiles as the administrator', 'the list', performed(await lab.attempt(listProfiles, {})));
  steps.forbidden(
    "Read a consumer's log as the administrator",
    'a refusal',
    refused(await lab.attempt(readConsumerLog, { consumer: 'anna' }), 'access.denied'),
  );
  const received = lab.reports.some(({ report }) => report.profileId === 'anna-readings');
  steps.permitted(
    'Wait as an external entity',
    'a report',
    equal('the report', received ? 'there' : 'missing', 'there'),
  );
  const forged = await deliver(lab, await signedByEmt(lab, requestFor(listProfiles, {})));
  steps.forbidden('List the profiles as an external entity', 'a refusal', refused(forged, 'command.signature'));
}

async function assignment(lab: Rig, steps: Steps): Promise<void> {
  const credential = newCredential('dora');
  const dora = { id: 'dora', certificate: credential.certificate };
  steps.element('FMT_SMR.1.2');
  await lab.install({ kind: 'technician', ...dora });
  steps.permitted(
    'Make Dora a technician',
    'her page at IF_GW_SRV, and none at IF_GW_CON',
    all(
      pageOf('dora', await visit(lab, 'technician', credential)),
      answered(await visit(lab, 'consumer', credential), 401),
    ),
  );
  await lab.call(applyProfiles, {
    profiles: [{ kind: 'consumer', ...dora }],
    remove: [{ kind: 'technician', id: 'dora' }],
  });
  steps.permitted(
    'Make her a consumer instead',
    'her page at IF_GW_CON, and none at IF_GW_SRV',
    all(
      pageOf('dora', await visit(lab, 'consumer', credential)),
      answered(await visit(lab, 'technician', credential), 0),
    ),
  );
}
